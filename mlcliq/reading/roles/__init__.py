"""Decide the role of each column of a table. Start at `rules.make_plan`."""
