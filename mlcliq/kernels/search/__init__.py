"""The kernels that search blocks for cliques. docs/how-it-works.md explains the method.

Start reading at `instants.walk_links`, the outermost loop.
"""
