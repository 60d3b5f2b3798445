"""Links to the graph that is searched: simple links, blocks, each node's list, and owners."""
