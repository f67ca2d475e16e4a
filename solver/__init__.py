"""Exact obstacle placement."""
