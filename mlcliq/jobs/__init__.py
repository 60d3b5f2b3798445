"""One module for each public function, named after it, and the sets of options that they share."""
