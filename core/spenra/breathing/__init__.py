"""Breathing as a signal: from a channel of its own, or else from the ECG."""
