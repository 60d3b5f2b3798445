"""Files, frames and arrays to `Rows`. `inputs.read_rows` is the way in."""
