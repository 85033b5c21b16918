"""The Valsalva manoeuvre, and the mouth pressure that shows its effort."""
