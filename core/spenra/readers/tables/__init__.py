"""Delimited text and spreadsheets. `reading.read_table` is the way in."""
