"""One file for each board format, and their registry."""
