"""Reading and checking certificates. Nothing here imports the search."""
