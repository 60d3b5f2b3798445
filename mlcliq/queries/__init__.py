"""Queries on the arrays of streams and cliques, and their display as text and HTML."""
