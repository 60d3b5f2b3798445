"""One search for every job: a source of links, a kind of group, and a sink for what is found."""
