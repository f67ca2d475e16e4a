"""Pictures of random boards, drawn as other programs would: by Pillow and by matplotlib. Each comes with its board."""

import io
import random

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from tiltdrain import Board

FLOORS = ["white", "white", "#f4f0e0", "#d8e8ff"]
WALLS = ["black", "#191919", "#404040", "#102060", "#503010"]


def walled_room(rng, least=7, most=30):
    width, height = rng.randint(least, most), rng.randint(least, most)
    density = rng.uniform(0.12, 0.4)
    free = np.pad([[rng.random() > density for _ in range(width - 2)] for _ in range(height - 2)], 1)
    return Board(free, rng.sample(np.argwhere(free)[:, ::-1].tolist(), rng.randint(0, 2)))


def line_maze(rng, least=5, most=24):
    """A spanning tree's complement, with some more walls opened."""
    width, height = rng.randint(least, most), rng.randint(least, most)
    pixels = [(x, y) for x in range(width) for y in range(height)]
    sides = [((x, y), q) for x, y in pixels for q in ((x + 1, y), (x, y + 1)) if q[0] < width and q[1] < height]
    part, walls, opened = {pixel: {pixel} for pixel in pixels}, [], rng.choice([0, 0, 0.2])
    for p, q in rng.sample(sides, len(sides)):
        if part[p] is not part[q]:
            part |= dict.fromkeys(joined := part[p] | part[q], joined)
        elif rng.random() >= opened:
            walls.append((p, q))
    return Board(np.ones((height, width), bool), rng.sample(pixels, rng.randint(0, 1)), walls=walls)


def wall_lines(board, doors):
    """From corner to corner. The doors are gaps in the outer wall."""
    w, h = board.width, board.height
    outer = [((x, y), (x + 1, y)) for y in (0, h) for x in range(w)]
    outer += [((x, y), (x, y + 1)) for x in (0, w) for y in range(h)]
    gaps = [((0, 0), (1, 0)), ((w - 1, h), (w, h))] if doors else []
    inner = [((x, y), (x + (y != p[1]), y + (x != p[0]))) for p, (x, y) in board.walls]
    return [line for line in outer if line not in gaps] + inner


def saved(image, quality=None):
    file = io.BytesIO()
    image.convert("RGB").save(file, "JPEG" if quality else "PNG", **({"quality": quality} if quality else {}))
    return file.getvalue()


def _finished(image, rng, pitch):
    """Zoomed by a factor that is no whole number, perhaps blurred, and perhaps compressed."""
    zoom = rng.choice([1, rng.uniform(0.7, 1.6)])
    how = rng.choice([Image.LANCZOS, Image.BILINEAR, Image.BICUBIC] + [Image.NEAREST] * (zoom >= 1))
    image = image.resize((round(image.width * zoom), round(image.height * zoom)), how)
    if pitch * zoom > 14 and rng.random() < 0.15:
        image = image.filter(ImageFilter.GaussianBlur(0.7))
    return saved(image, rng.choice([None, None, 50, 75, 90]) if pitch * zoom > 9 else None)


def screenshot(seed):
    rng = random.Random(seed)
    board, pitch = walled_room(rng), rng.choice([rng.randint(6, 32), rng.uniform(6, 32)])
    left, top, right, bottom = rng.choice([[0] * 4, [rng.randint(3, 40)] * 4, rng.sample(range(3, 60), 4)])
    size = round(board.width * pitch) + left + right, round(board.height * pitch) + top + bottom
    floor, wall = rng.choice(FLOORS), rng.choice(WALLS)
    image = Image.new("RGB", size, rng.choice(["white", "white", "#ececec", "#b0b0b0"]))
    pen, is_dot = ImageDraw.Draw(image), pitch > 12 and rng.random() < 0.4

    def at(x, y):
        return left + round(x * pitch), top + round(y * pitch)

    for y, x in np.ndindex(board.free.shape):
        colour = "#e02020" if (x, y) in board.sinks and not is_dot else floor if board.free[y, x] else wall
        pen.rectangle([at(x, y), tuple(np.subtract(at(x + 1, y + 1), 1))], colour)
    for x, y in board.sinks * is_dot:
        pen.ellipse([at(x + 0.2, y + 0.2), at(x + 0.8, y + 0.8)], "red")
    if pitch > 10 and (line := rng.choice([None, None, "#d0d0d0", "#969696", "#606060", "black"])):
        for x in range(board.width + 1):
            pen.line([at(x, 0), at(x, board.height)], line)
        for y in range(board.height + 1):
            pen.line([at(0, y), at(board.width, y)], line)
    return _finished(image, rng, pitch), board


def drawn_maze(seed):
    rng = random.Random(seed)
    board, pitch = line_maze(rng), rng.choice([rng.randint(10, 36), rng.uniform(10, 36)])
    margin, width = rng.choice([rng.randint(4, 40), round(pitch)]), rng.randint(1, min(int(pitch / 4.2), 6))
    paper, ink = rng.choice(
        [("white", "black")] * 3 + [("#f8f4e8", "#204080"), ("black", "white"), ("white", "#505050")]
    )
    size = round(board.width * pitch) + 2 * margin, round(board.height * pitch) + 2 * margin
    pen = ImageDraw.Draw(image := Image.new("RGB", size, paper))

    def at(x, y):
        return margin + round(x * pitch), margin + round(y * pitch)

    for x, y in board.sinks:
        if rng.random() < 0.5 and pitch > 16:
            pen.ellipse([at(x + 0.25, y + 0.25), at(x + 0.75, y + 0.75)], "red")
        else:
            pen.rectangle([at(x, y), tuple(np.subtract(at(x + 1, y + 1), 1))], "red")
    if paper == "white" and rng.random() < 0.3:
        for x in range(board.width):
            pen.line([at(x, 0), at(x, board.height)], "#d8d8d8")
        for y in range(board.height):
            pen.line([at(0, y), at(board.width, y)], "#d8d8d8")
    for start, end in wall_lines(board, doors=rng.random() < 0.4):
        pen.line([at(*start), at(*end)], ink, width)
    return _finished(image, rng, pitch), board


def plot(seed):
    from matplotlib.collections import LineCollection
    from matplotlib.figure import Figure

    rng = random.Random(seed)
    figure = Figure(figsize=rng.choice([(6.4, 4.8), (4, 4), (5, 5)]))
    axes, kind = figure.subplots(), rng.choice(["imshow", "mesh", "lines", "lines"])
    if kind == "lines":
        board = line_maze(rng, most=20)
        lines = wall_lines(board, doors=rng.random() < 0.3)
        axes.add_collection(
            LineCollection(lines, colors=rng.choice(["k", "C0"]), linewidths=rng.choice([1, 1.5, 2, 3]))
        )
        for x, y in board.sinks:
            axes.plot(x + 0.5, y + 0.5, "ro")
        axes.autoscale()
        axes.invert_yaxis()
    else:
        board = walled_room(rng).with_sinks([])
        if kind == "imshow":
            shown = axes.imshow(board.free, cmap=rng.choice(["gray", "viridis"]))
        else:
            shown = axes.pcolormesh(board.free, cmap="gray", edgecolors="grey", linewidth=0.5)
            axes.invert_yaxis()
        if rng.random() < 0.2:
            figure.colorbar(shown)
    if rng.random() < 0.8:
        axes.set_aspect("equal")
    if rng.random() < 0.4:
        axes.set_axis_off()
    if rng.random() < 0.4:
        axes.set_title("The maze of experiment 11")
    file = io.BytesIO()
    kind, crop = rng.choice(["png", "png", "jpg"]), rng.choice([None, "tight"])
    figure.savefig(file, format=kind, dpi=rng.choice([72, 100, 150]), bbox_inches=crop)
    return file.getvalue(), board
