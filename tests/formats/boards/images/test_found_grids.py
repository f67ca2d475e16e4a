"""A cell size of auto, on pictures of boards that are known."""

import io
import random

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image, ImageDraw

from tests.support.drawings import drawn_maze, line_maze, plot, screenshot, wall_lines, walled_room
from tests.support.foreign_files import SUNK, image_file, no_other_warning, painted
from tiltdrain import Board, InputError, TiltdrainWarning, parse
from tiltdrain.formats.boards.images import cells, grid
from tiltdrain.tilt.errors import TooLargeError

pytestmark = no_other_warning

BLACK, WHITE, RED = (0, 0, 0), (255, 255, 255), (255, 0, 0)


def found(pixels, **options):
    return parse(image_file(pixels), cell_size="auto", **options)


def enlarged(pixels, across, down=None):
    pixels = pixels.repeat(down or across, 0).repeat(across, 1)
    return np.pad(pixels, ((9, 17), (13, 5), (0, 0))[: pixels.ndim], constant_values=255)


def in_lines(board, pitch, width):
    image = Image.new("L", (board.width * pitch + 50, board.height * pitch + 50), 255)
    for start, end in wall_lines(board, doors=False):
        corners = np.multiply(start, pitch) + 20, np.multiply(end, pitch) + 20 + width - 1
        ImageDraw.Draw(image).rectangle(np.concatenate(corners).tolist(), 0)
    return np.asarray(image)


@pytest.mark.parametrize(("draw", "count"), [(screenshot, 30), (drawn_maze, 30), (plot, 8)])
def test_random_pictures(draw, count):
    for seed in range(count):
        content, board = draw(seed)
        assert parse(content, cell_size="auto") == board, seed


@pytest.mark.parametrize("seed", range(4))
def test_the_grain_of_a_scan_is_no_grid_line(seed):
    board = line_maze(random.Random(seed), most=12).with_sinks([])
    lines = in_lines(board, 14, 2) * 0.85 + 20
    grainy = lines + np.random.default_rng(seed).normal(0, 12, lines.shape)
    assert found(grainy.clip(0, 255).astype(np.uint8)) == board


def test_dust_is_ignored_with_a_warning():
    pixels = enlarged(painted(BLACK, WHITE, RED), 16)
    pixels[3::7, 2::9] = 255 - pixels[3::7, 2::9]
    with pytest.warns(TiltdrainWarning, match="specks"):
        assert found(pixels) == SUNK


def test_a_wide_line_is_a_wall_of_cells_only_if_it_fills_them():
    board = line_maze(random.Random(1), most=8).with_sinks([])
    assert found(in_lines(board, 29, 8)) == board
    blocks = in_lines(board, 27, 9)
    assert found(blocks) == Board(blocks[24::9, 24::9][: 3 * board.height + 1, : 3 * board.width + 1] > 0)


def test_marks_oblong_cells_and_no_margin():
    colours = painted((250, 240, 200), (20, 60, 20), (0, 0, 255))
    assert found(enlarged(colours, 12), free="#143c14", sink_mark="#0000ff") == SUNK
    board = walled_room(random.Random(0), least=15).with_sinks([])
    assert found(enlarged(board.free * np.uint8(255), 11, 14)) == board
    assert found(board.free.repeat(3, 0).repeat(3, 1)) == board


def test_a_mark_that_is_no_sink_is_said():
    pixels = enlarged(painted(BLACK, WHITE, RED), 20)
    pixels[55:63, 39:47] = (0, 0, 255)
    with pytest.warns(TiltdrainWarning, match="sink_mark"):
        assert found(pixels) == SUNK
    assert found(pixels, wall=0, sink_mark="#0000ff").sinks == [(1, 2)]


def plotted(figure):
    figure.savefig(file := io.BytesIO(), format="png", dpi=150)
    return parse(file.getvalue(), cell_size="auto")


def test_a_heat_map_with_pale_lines_and_a_colour_bar():
    board, figure = walled_room(random.Random(3), least=15).with_sinks([]), Figure()
    axes = figure.subplots(subplot_kw={"frame_on": False, "aspect": "equal"})
    figure.colorbar(axes.pcolormesh(board.free[::-1], cmap="gray", edgecolors="lightgrey", linewidth=0.5))
    assert plotted(figure) == board


def test_a_narrow_maze_that_is_stretched_to_fill_its_axes():
    walls = [wall for y in range(12) for wall in (((y % 4, y), (y % 4, y + 1)), ((y % 3, y), (y % 3 + 1, y)))]
    board = Board(np.ones((13, 4), bool), walls=walls)
    axes = (figure := Figure()).subplots()
    for line in wall_lines(board, doors=False):
        axes.plot(*np.transpose(line), "k")
    axes.invert_yaxis()
    assert plotted(figure) == board


def test_corridors_along_both_ends_of_a_maze_are_no_margin():
    ends = [((x, y), (x + 1, y)) for x in (0, 8) for y in (0, 1, 2)]
    board = Board(np.ones((4, 10), bool), walls=ends + [((x, x % 3), (x, x % 3 + 1)) for x in range(1, 9)])
    assert found(in_lines(board, 16, 2)) == board


def test_an_outlined_outer_wall_is_no_frame():
    board = walled_room(random.Random(0), least=15).with_sinks([])
    pixels = np.where(board.free, 255, 70).astype(np.uint8).repeat(23, 0).repeat(23, 1)
    pixels[::23] = pixels[22::23] = pixels[:, ::23] = pixels[:, 22::23] = 0
    assert found(np.pad(pixels, 30, constant_values=200)) == board


def test_a_line_that_is_nearly_a_wall_is_said():
    board = line_maze(random.Random(1), most=8).with_sinks([])
    x, y = next((x, y) for y, x in np.ndindex(4, 4) if ((x, y), (x + 1, y)) not in board.walls)
    pixels = in_lines(board, 20, 2).copy()
    pixels[22 + 20 * y : 40 + 20 * y, 40 + 20 * x : 42 + 20 * x] = 180
    with pytest.warns(TiltdrainWarning, match="1 of the cells.* may or may not be a wall"):
        assert found(pixels) == board


def without_a_grid():
    rng = np.random.default_rng(0)
    yield rng.integers(256, size=(90, 90), dtype=np.uint8)
    yield np.add.outer(np.arange(120), np.arange(120)).astype(np.uint8)
    yield np.full((50, 50), 255, np.uint8)
    yield Image.fromarray(enlarged(painted(0, 255), 20)).rotate(7, Image.BILINEAR, fillcolor=255)
    for shape in ("ellipse", "rectangle") * 3:
        pen = ImageDraw.Draw(image := Image.new("L", (300, 300), 255))
        for corner in rng.integers(230, size=(9, 2)):
            getattr(pen, shape)([*corner, *(corner + rng.integers(15, 70, 2))], 0)
        yield image


def test_where_there_is_no_clear_grid_that_is_said():
    for pixels in without_a_grid():
        with pytest.raises(InputError, match="no clear grid"):
            found(pixels)


def test_limits(monkeypatch):
    pixels = enlarged(painted(BLACK, WHITE, RED), 10)
    monkeypatch.setattr(grid, "MAX_FOUND_CELLS", 50)
    with pytest.raises(InputError, match="no clear grid"):
        found(pixels)
    monkeypatch.setattr(cells, "MAX_PICTURE_PIXELS", 5000)
    with pytest.raises(TooLargeError, match="5,000 image pixels"):
        found(pixels)
