"""The formats that devices write, one to a module."""
