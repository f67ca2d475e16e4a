"""Reads pictures back: the colour that each format shows at a point of the scene, by an independent renderer."""

import base64
import io
import re
import shutil
import subprocess

import numpy as np
import pytest
from defusedxml import ElementTree
from PIL import Image

import tiltdrain

DOCUMENT = r"""\documentclass{article}\usepackage{tikz}\begin{document}\setbox0\hbox{\input{picture.tex}}
\pdfpagewidth\wd0\pdfpageheight\ht0\hoffset-1in\voffset-1in\shipout\box0\end{document}"""


def _tool(name, *arguments, folder):
    if not shutil.which(name):
        pytest.skip(f"{name} is not installed")
    return subprocess.run([name, *arguments], cwd=folder, check=True, capture_output=True).stdout


def _hex(colour):
    return "#" + bytes(colour[:3]).hex()


def _svg_colours(root, points):
    """Only filled boxes and bitmaps count: the points asked for lie clear of strokes and glyphs."""
    colours = np.full(len(points), "", object)
    xs, ys = np.array(points).T
    for element in root:
        if element.tag.endswith("path") and element.get("fill") != "none":
            for box in re.findall(r"M(\S+) (\S+?)H(\S+?)V(\S+?)H\S+?z", element.get("d")):
                left, top, right, bottom = map(float, box)
                colours[(left < xs) & (xs < right) & (top < ys) & (ys < bottom)] = element.get("fill")
        elif element.tag.endswith("image"):
            url = element.get("{http://www.w3.org/1999/xlink}href")
            image = Image.open(io.BytesIO(base64.b64decode(url.split(",")[1]))).convert("RGBA")
            zoom = image.width / float(element.get("width"))
            for index, (x, y) in enumerate(points):
                if (colour := image.getpixel((int(x * zoom), int(y * zoom))))[3]:
                    colours[index] = _hex(colour)
    return colours.tolist()


def colours_at(subject, points, format="png", folder=None, **options):
    root = ElementTree.fromstring(tiltdrain.draw(subject, **options))
    if format == "svg":
        return _svg_colours(root, points)
    picture = tiltdrain.draw(subject, format=format, **options)
    if format != "png":
        (folder / ("picture.tex" if format == "tikz" else "page.pdf")).write_bytes(picture)
        if format == "tikz":
            (folder / "page.tex").write_text(DOCUMENT)
            _tool("pdflatex", "-interaction=nonstopmode", "page.tex", folder=folder)
        picture = _tool("pdftoppm", "-scale-to", "1200", "page.pdf", folder=folder)
    image = Image.open(io.BytesIO(picture)).convert("RGB")
    left, top, width, height = map(float, root.get("viewBox").split())
    at = [(int((x - left) / width * image.width), int((y - top) / height * image.height)) for x, y in points]
    return [_hex(image.getpixel(point)) for point in at]


def legend_of(subject, **options):
    return [text.text for text in ElementTree.fromstring(tiltdrain.draw(subject, **options)).findall(".//{*}text")]
