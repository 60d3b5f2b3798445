"""Files to columns: opening and unpacking them, decoding their text, splitting their lines."""
