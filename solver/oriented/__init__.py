"""Branch-and-cut on the oriented model, in which each segment flows toward one of its ends."""
