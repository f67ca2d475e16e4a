"""Boards, segments, tilt graphs, models, drainability, plans and result types."""
