"""Scenes, and their rendering as SVG, PNG, PDF, TikZ, animations and text."""
