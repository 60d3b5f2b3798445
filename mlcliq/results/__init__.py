"""Results inside the package: their arrays, their `info`, and the tables derived from them."""
