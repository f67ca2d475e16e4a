"""The colours of every picture. The hues are Okabe and Ito's, which people with colour blindness tell apart."""

PAPER = "#ffffff"
INK = "#1f2933"  # text, the boundary and thin walls
WALL = "#c5cad1"
FLOOR = "#ffffff"
SINK = "#005589"  # their blue, darkened to part it from TRAP for those who see no red
OBSTACLE = "#d55e00"
TRAP = "#cc79a7"
STUCK = "#f7f0a0"  # a pixel that does not drain
PARTICLE = "#1f2933"
TRUE_SPOT = "#009e73"
FALSE_SPOT = "#e69f00"
ARC = "#0072b2"
INVERSE_ARC = "#d55e00"


def rgb(colour: str) -> tuple[int, int, int]:
    red, green, blue = bytes.fromhex(colour[1:])
    return red, green, blue
