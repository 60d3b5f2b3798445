"""Text to fields and numbers, and cliques to text."""
