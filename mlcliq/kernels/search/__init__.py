"""The search itself. `instants.walk_links` is its top."""
