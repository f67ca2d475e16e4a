"""Boards as images: decoding them, telling free from wall, and finding the grid in a picture."""
