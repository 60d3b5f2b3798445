"""A column's values to times, numbers and nodes."""
