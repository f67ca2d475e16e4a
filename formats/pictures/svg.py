"""A scene as SVG."""

import base64
import html
import io

from tiltdrain.formats.pictures import palette
from tiltdrain.formats.pictures.shapes import Boxes, Discs, Lines, Scene, Shape, Stencil, Words, number


def render(scene: Scene) -> bytes:
    left, top, width, height = map(number, (scene.left, scene.top, scene.width, scene.height))
    printed_width, printed_height = (number(side * scene.points_per_unit) for side in (scene.width, scene.height))
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{printed_width}pt" '
        f'height="{printed_height}pt" viewBox="{left} {top} {width} {height}" '
        'font-family="Helvetica,Arial,sans-serif">',
        f'<rect x="{left}" y="{top}" width="{width}" height="{height}" fill="{palette.PAPER}"/>',
        *map(element, scene.shapes),
        "</svg>\n",
    ]
    return "\n".join(lines).encode()


def element(shape: Shape) -> str:
    match shape:
        case Boxes(colour, rows):
            path = "".join(
                f"M{number(left)} {number(top)}H{number(right)}V{number(bottom)}H{number(left)}z"
                for left, top, right, bottom in rows.tolist()
            )
            return f'<path fill="{colour}" d="{path}"/>'
        case Lines(colour, rows, width):
            path = "".join(_stroke(*map(number, row)) for row in rows.tolist())
            pen = f'stroke="{colour}" stroke-width="{number(width)}" stroke-linecap="square"'
            return f'<path fill="none" {pen} d="{path}"/>'
        case Discs(colour, rows, radius):
            circles = "".join(
                f'<circle cx="{number(x)}" cy="{number(y)}" r="{number(radius)}"/>' for x, y in rows.tolist()
            )
            return f'<g fill="{colour}">{circles}</g>'
        case Stencil(_, mask, per_unit, x, y):
            return (
                f'<image x="{number(x)}" y="{number(y)}" '
                f'width="{mask.shape[1] // per_unit}" height="{mask.shape[0] // per_unit}" '
                f'image-rendering="optimizeSpeed" style="image-rendering:pixelated" xlink:href="{_data_url(shape)}"/>'
            )
        case Words(colour, text, x, y, size, centred):
            # Browsers enlarge or misplace text with a tiny font size, so it is set at 10 and scaled.
            anchor = ' text-anchor="middle"' if centred else ""
            return (
                f'<text transform="translate({number(x)} {number(y)}) scale({number(size / 10)})" font-size="10" '
                f'fill="{colour}"{anchor}>{html.escape(text)}</text>'
            )


def _stroke(x: str, y: str, other_x: str, other_y: str) -> str:
    return f"M{x} {y}" + (f"V{other_y}" if x == other_x else f"H{other_x}" if y == other_y else f"L{other_x} {other_y}")


def _data_url(stencil: Stencil) -> str:
    from PIL import Image

    image = Image.fromarray(stencil.mask.astype("uint8"))
    image.putpalette(palette.rgb(stencil.colour) * 2)
    file = io.BytesIO()
    image.save(file, "PNG", bits=1, transparency=0)
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
