"""The search behind every job: a source of links, a kind of group, and a sink for the groups."""
