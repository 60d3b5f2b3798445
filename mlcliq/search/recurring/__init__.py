"""Finding recurring groups: list the meetings of each occasion, then mine their closed sets."""
