"""What a picture's file name can be checked against without loading the drawing code."""

PICTURE_FORMATS = {"svg": "svg", "png": "png", "pdf": "pdf", "tex": "tikz", "tikz": "tikz"}  # by extension
