"""Null models, and the comparison of a statistic between the data and shuffled draws."""
