"""One file for each back end, and their registry."""
