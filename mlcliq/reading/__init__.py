"""Read files, frames and arrays into `Rows`. The entry point is `inputs.read_rows`."""
