"""Placements, their repair and moves on them, for the approximation and the exact solver alike."""
