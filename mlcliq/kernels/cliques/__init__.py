"""Kernels that work on cliques that have already been found."""
