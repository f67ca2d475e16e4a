"""Micromouse mazes: square cells with thin walls between them."""
