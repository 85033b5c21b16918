"""Finds the beats of one ECG lead, and the stretches of it that cannot be read."""
