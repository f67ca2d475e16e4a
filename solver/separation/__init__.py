"""Finding the cuts that a placement violates."""
