"""The tilt and the active stand, and the heart's findings in them."""
