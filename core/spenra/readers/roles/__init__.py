"""Decides what each channel is, by its name, its unit and its content, and says why."""
