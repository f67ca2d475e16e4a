"""Figures at a printed width: they fit, their words can be read, and no mark hides another."""

import io
import re
from itertools import combinations

import numpy as np
import pytest
from defusedxml import ElementTree
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import tiltdrain
from tests.formats.pictures.test_pictures import FORMATS, ROOM, solution
from tests.support.rendering import assert_words_are_whole_and_apart, compiled, legend_of, pages_of
from tiltdrain import Board, Formula, InputError
from tiltdrain.formats.pictures import palette
from tiltdrain.formats.pictures.layout.spacing import spaced

COLUMN = 229.5  # of an article in two columns, in TeX's points
WIDE_OPEN = Board(np.ones((60, 380)), [(96, 24)])
FORMULA = tiltdrain.reduce(Formula([[1, -2, 3], [-1, 2], [2, -3], [-1, -3]]))
LONG_FORMULA = tiltdrain.reduce(Formula([[n % 9 + 1, -(n % 7 + 10), n % 4 + 17] for n in range(14)]))

pytestmark = pytest.mark.filterwarnings("ignore:.*labels have no room")


def figures():
    costs = np.arange(ROOM.free.size).reshape(ROOM.free.shape) ** 4
    return [
        (solution(WIDE_OPEN, [(97, 24)]), {}),
        (ROOM, {"traps": True, "costs": costs, "keep_out": [(1, 1)]}),
        (ROOM, {"graph": "small", "extended": True, "crop": (1, 1, 4, 3)}),
        (Board(np.ones((400, 1)), [(0, 0)]), {}),
        (FORMULA, {}),
        (LONG_FORMULA, {}),
        (LONG_FORMULA, {"crop": (5, 0, 70, 30)}),
        (tiltdrain.simulate(ROOM, "(LURD)500"), {"frames": 7}),
    ]


@pytest.mark.parametrize("width", [None, f"{COLUMN}pt"])
def test_tikz_figures_fit_a_column(width, tmp_path):
    body = ""
    for number, (subject, options) in enumerate(figures()):
        tiltdrain.draw(subject, tmp_path / f"{number}.tex", width=width, **options)
        body += rf"\setbox0\hbox{{\input{{{number}.tex}}}}\typeout{{WIDTH \the\wd0}}\noindent\box0\par "
    log = compiled(body + r"\input{0.tex}", tmp_path, "twocolumn")
    widths = [float(found) for found in re.findall(r"WIDTH ([\d.]+)pt", log)]
    assert len(widths) == len(figures()) and max(widths) <= COLUMN + 0.01
    assert width is None or min(widths) > COLUMN - 0.1


def test_a_figure_that_is_too_wide_fails_that_test(tmp_path):
    tiltdrain.draw(ROOM, tmp_path / "wide.tex", width="8.4cm")
    with pytest.raises(AssertionError, match="Overfull"):
        compiled(r"\input{wide.tex}", tmp_path, "twocolumn")


@pytest.mark.parametrize(("width", "points"), [("2in", 144), (None, None)])
def test_pdf_figures_have_their_width_and_legible_words(width, points, tmp_path):
    pytest.importorskip("matplotlib")
    for subject, options in figures():
        tiltdrain.draw(subject, tmp_path / "figure.pdf", width=width, **options)
        (page,) = pages_of(tmp_path / "figure.pdf")
        assert page[0] == pytest.approx(points, abs=0.01) if points else page[0] < 330
        assert page[1] < 530
        assert_words_are_whole_and_apart(page)
        assert min(bottom - top for text, (_, top, _, bottom) in page[2] if text not in "TF") > 6


def test_svg_and_png_have_their_width_too():
    assert ElementTree.fromstring(tiltdrain.draw(LONG_FORMULA, width="84 mm")).get("width") == "238.11pt"
    image = Image.open(io.BytesIO(tiltdrain.draw(WIDE_OPEN, format="png", width="3in")))
    assert image.width / image.info["dpi"][0] == pytest.approx(3, abs=0.01)


def test_labels_are_left_out_only_with_a_warning():
    every = len(legend_of(LONG_FORMULA, legend=False))
    assert len(legend_of(LONG_FORMULA, legend=False, width="400cm")) == every
    with pytest.warns(tiltdrain.TiltdrainWarning, match=r"labels have no room .* give crop"):
        assert 5 < len(legend_of(LONG_FORMULA, legend=False, width="8.4cm")) < every


@pytest.mark.parametrize(
    ("width", "cause"),
    [(8.4, "a unit"), ("8,4cm", "a unit"), ("-3cm", "a unit"), ("1cm", "from 2cm"), ("5m", "unit"), ("2cm", "legend")],
)
def test_a_width_that_cannot_be_kept_is_refused(width, cause):
    with pytest.raises(InputError, match=cause):
        tiltdrain.draw(solution(ROOM, ROOM.sinks), width=width)


def square_points_in(colour, subject, **options):
    image = Image.open(io.BytesIO(tiltdrain.draw(subject, format="png", legend=False, **options)))
    dots = (np.abs(np.array(image.convert("RGB"), int) - palette.rgb(colour)).sum(axis=2) < 40).sum()
    return dots * (72 / image.info["dpi"][0]) ** 2


@pytest.mark.parametrize("scale", [1, 3, 100_000])
@pytest.mark.parametrize("beside", [[(1, 0)], [(-1, 0), (1, 0)], [(-1, 0), (1, 0), (0, 1), (0, -1), (1, 1)]])
def test_obstacles_next_to_the_only_sink_leave_it_and_each_other_in_sight(scale, beside):
    obstacles = [((96 + x) * scale + scale // 2, (24 + y) * scale + scale // 2) for x, y in beside]
    crowded, lone = solution(WIDE_OPEN, obstacles, scale=scale), solution(WIDE_OPEN, [(9 * scale,) * 2], scale=scale)
    sink, obstacle = (square_points_in(colour, lone) for colour in (palette.SINK, palette.OBSTACLE))
    assert sink > 20 and square_points_in(palette.SINK, crowded) > 0.85 * sink
    assert obstacle > 20 and square_points_in(palette.OBSTACLE, crowded) > 0.8 * len(beside) * obstacle


@pytest.mark.parametrize("height", [700_000_001, 700_300_001, 700_600_001])
@pytest.mark.parametrize("beside", [(1, 0), (-1, 0), (0, -1)])
def test_on_a_vast_polygon_an_obstacle_at_the_edge_shows_on_its_own_side_of_the_sink(height, beside):
    ring = [[-(10**9), 0], [10**9, 0], [10**9, height], [-(10**9), height]]
    board = tiltdrain.parse({"boundary": [ring], "sinks": [[7, height - 1]]})
    subject = solution(board, [(7 + beside[0], height - 1 + beside[1])])
    image = Image.open(io.BytesIO(tiltdrain.draw(subject, format="png", legend=False, traps=False, width="4cm")))
    dots = np.array(image.convert("RGB"), int)
    sink, obstacle = (
        np.argwhere(np.abs(dots - palette.rgb(colour)).sum(axis=2) < 40)[:, ::-1]
        for colour in (palette.SINK, palette.OBSTACLE)
    )
    assert len(sink) and len(obstacle)
    assert (obstacle.mean(axis=0) - sink.mean(axis=0)) @ beside > 5


@given(st.lists(st.tuples(st.integers(0, 12), st.integers(0, 12), st.sampled_from([1.5, 4, 9])), min_size=1))
def test_enlarged_marks_never_overlap_and_stay_on_their_points(marks):
    points, wanted = np.array(marks)[:, :2] + 0.5, np.array(marks, float)[:, 2]
    centres, sides, aside = spaced(points, wanted, np.array([-20.0, -20, 33, 33]))
    for one, other in combinations(np.flatnonzero(sides), 2):
        assert np.abs(centres[one] - centres[other]).max() >= (sides[one] + sides[other]) / 2 - 1e-9
    assert (aside | (np.abs(centres - points).max(axis=1) <= sides / 2 + 1e-9)).all()


def test_marks_on_one_pixel_both_show():
    on_sink, bare = ROOM.with_particles(ROOM.sinks), ROOM.with_particles([])
    assert square_points_in(palette.SINK, on_sink) == pytest.approx(square_points_in(palette.SINK, bare), rel=0.01)
    assert square_points_in(palette.PARTICLE, on_sink) > square_points_in(palette.PARTICLE, bare) + 10
    assert square_points_in(palette.SINK, solution(bare, ROOM.sinks)) > 10


def test_the_corpus_figures_fit_and_the_sink_of_brain_shows(corpus, tmp_path):
    brain = solution(tiltdrain.read(corpus / "boards" / "brain.txt"), [(207, 111), (97, 204)])
    assert square_points_in(palette.SINK, brain, width="8.4cm") > 20
    tiltdrain.draw(tiltdrain.reduce(tiltdrain.read_cnf(corpus / "cnf" / "uf20-01.cnf")), tmp_path / "formula.pdf")
    tiltdrain.draw(brain, tmp_path / "brain.tex")
    compiled(r"\includegraphics{formula}\par\input{brain}", tmp_path)


@pytest.mark.parametrize("format", FORMATS[:3])
def test_a_trace_is_plotted(format, run, tmp_path):
    pytest.importorskip("matplotlib")
    trace, plot = tmp_path / "trace.csv", tmp_path / f"plot.{format}"
    trace.write_text("seconds,lower_bound,objective\n0,0,\n0.1,10,9000\n2,300,1420\n60,1380,1402\n")
    assert run("draw", trace, "-o", plot, "--width", "8.4cm").status == 0
    assert plot.read_bytes() == tiltdrain.draw(trace, format=format, width="8.4cm")
    if format == "pdf":
        (page,) = pages_of(plot)
        assert page[0] == pytest.approx(238.11) and {"1,380", "1,402"} < {text for text, _ in page[2]}
        assert_words_are_whole_and_apart(page)
    for more in ([], ["-o", plot, "--crop", "0,0,1,1"], ["-o", tmp_path / "plot.tex"]):
        outcome = run("draw", trace, *more)
        assert outcome.status == 2 and "trace" in outcome.err
