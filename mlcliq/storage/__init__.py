"""Cliques to files and folders, and back."""
