"""One pass over rows in order of time: from batches of rows to stretches of links that are over."""
