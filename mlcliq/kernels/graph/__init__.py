"""Kernels that make and shuffle links, and that build the graph to search from them."""
