"""Charts and tables described once, for the window and for paper alike."""
