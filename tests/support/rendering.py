"""Reads pictures back: the colour that each format shows at a point of the scene, by an independent renderer."""

import base64
import io
import os
import re
import shutil
import subprocess
from itertools import combinations

import numpy as np
import pytest
from defusedxml import ElementTree
from PIL import Image

import tiltdrain

DOCUMENT = r"""\documentclass{article}\usepackage{tikz}\begin{document}\setbox0\hbox{\input{picture.tex}}
\pdfpagewidth\wd0\pdfpageheight\ht0\hoffset-1in\voffset-1in\shipout\box0\end{document}"""


def _tool(name, *arguments, folder):
    if not shutil.which(name) and not os.environ.get("CI"):
        pytest.skip(f"{name} is not installed")
    return subprocess.run([name, *arguments], cwd=folder, check=True, capture_output=True).stdout


def compiled(body, folder, options="", packages="tikz"):
    """Runs pdflatex on a plain article, fails if anything sticks out, and gives the log."""
    document = rf"\documentclass[{options}]{{article}}\usepackage{{{packages}}}\begin{{document}}{body}\end{{document}}"
    (folder / "page.tex").write_text(document)
    for _ in range(1 + ("longtable" in packages)):  # which finds its widths in the first run
        _tool("pdflatex", "-interaction=nonstopmode", "page.tex", folder=folder)
        log = (folder / "page.log").read_text(errors="replace")
        faults = re.findall(r"^Overfull.*|.*Float too large.*|^Missing character.*", log, re.MULTILINE)
        assert not faults, faults
    return log


def pages_of(pdf):
    """For each page its width, its height, and its words with their boxes (left, top, right, bottom), in points."""
    root = ElementTree.fromstring(_tool("pdftotext", "-bbox", pdf.name, "-", folder=pdf.parent))
    return [
        (
            float(page.get("width")),
            float(page.get("height")),
            [(word.text, [float(word.get(edge)) for edge in ("xMin", "yMin", "xMax", "yMax")]) for word in page],
        )
        for page in root.findall(".//{*}page")
    ]


def assert_words_are_whole_and_apart(page):
    width, height, words = page
    for text, (left, top, right, bottom) in words:
        assert -0.5 < left < right < width + 0.5 and -1.5 < top < bottom < height + 1.5, text
    for (one, box), (other, other_box) in combinations(words, 2):
        shared = np.minimum(box[2:], other_box[2:]) - np.maximum(box[:2], other_box[:2])
        assert shared[0] < 0.5 or shared[1] < 2.5, (one, other)  # a box is taller than its letters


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
                at = int((x - float(element.get("x"))) * zoom), int((y - float(element.get("y"))) * zoom)
                if 0 <= at[0] < image.width and 0 <= at[1] < image.height and (colour := image.getpixel(at))[3]:
                    colours[index] = _hex(colour)
    return colours.tolist()


def colours_at(subject, points, format="png", folder=None, dots=1200, **options):
    root = ElementTree.fromstring(tiltdrain.draw(subject, **options))
    if format == "svg":
        return _svg_colours(root, points)
    picture = tiltdrain.draw(subject, format=format, **options)
    if format != "png":
        (folder / ("picture.tex" if format == "tikz" else "page.pdf")).write_bytes(picture)
        if format == "tikz":
            (folder / "page.tex").write_text(DOCUMENT)
            _tool("pdflatex", "-interaction=nonstopmode", "page.tex", folder=folder)
        picture = _tool("pdftoppm", "-scale-to", str(dots), "page.pdf", folder=folder)
    image = Image.open(io.BytesIO(picture)).convert("RGB")
    left, top, width, height = map(float, root.get("viewBox").split())
    at = [(int((x - left) / width * image.width), int((y - top) / height * image.height)) for x, y in points]
    return [_hex(image.getpixel(point)) for point in at]


def legend_of(subject, **options):
    return [text.text for text in ElementTree.fromstring(tiltdrain.draw(subject, **options)).findall(".//{*}text")]
