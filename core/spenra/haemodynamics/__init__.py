"""A device's own stroke volume and resistance. Neither is ever estimated from the pressure."""
