"""One pass over rows in order of time: turning batches of rows into stretches to search."""
