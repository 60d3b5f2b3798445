"""Check a plan against the values of a table: first against its sample, then against all rows."""
