"""Work on cliques that are already found."""
