"""Parsing the values of a column into times, numbers and nodes."""
