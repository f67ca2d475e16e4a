"""Seeded generators of boards."""
