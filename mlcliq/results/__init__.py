"""Results as the package works on them: their arrays, what they are of, and joining them."""
