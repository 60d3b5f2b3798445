"""The search itself. `instants.search_links` is its top."""
