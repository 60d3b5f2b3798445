"""Kernels that parse text into fields and numbers, and that format cliques as text."""
