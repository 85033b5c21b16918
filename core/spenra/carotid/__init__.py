"""Carotid sinus massage."""
