"""Holding a plan against the values of a table: first those of its sample, then all its rows."""
