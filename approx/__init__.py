"""Good placements without proof: the arborescence approximation and local search."""
