"""Solving on runs of equal rows and columns, at a cost that does not grow with their lengths. See docs/scaling.md."""
