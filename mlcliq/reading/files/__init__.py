"""Read files into columns: open and unpack them, decode their text, and split their lines."""
