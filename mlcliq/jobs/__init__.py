"""One module for each public job, named after it, and the options and search that they share."""
