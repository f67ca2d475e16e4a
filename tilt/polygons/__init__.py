"""Boards given by their boundary, and the sweep."""
