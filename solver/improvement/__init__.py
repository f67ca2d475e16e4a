"""The best solution of a part, and the heuristics that improve it."""
