"""Every format against files written out by hand or by other programs, and against itself."""

import io
import json
import random
import warnings

import networkx as nx
import numpy as np
import pytest

import tiltdrain
from tests.conftest import ROOT
from tests.support.oracles import board_of, neighbours_of, pixels_of, random_board
from tiltdrain import Board, InputError, TiltdrainWarning, parse
from tiltdrain.formats.boards.json_board import board_to_json
from tiltdrain.formats.boards.registry import EXTENSIONS, WRITABLE, encode_board
from tiltdrain.tilt.polygons.board import PolygonBoard

pytestmark = pytest.mark.filterwarnings("error::tiltdrain.TiltdrainWarning")

SAMPLES = ROOT / "tests" / "samples"
PLAIN = board_of("..#.", "#...", "..#.", "....")
MARKED = board_of("..#.", "#.S.", "..#.", "o...")
MAZE = "o---o---o\n| S     |\no---o   o\n| G |   |\no---o---o\n"
TILES = (
    '<TileConfiguration><BoardSize height="1" width="3" /><PreviewTiles><PrevTile><Concrete>True</Concrete></PrevTile>'
    '</PreviewTiles>\n<TileData><Tile><Location x="2" y="0" /><Concrete>True</Concrete></Tile>\n'
    '<Tile><Location x="0" y="0" /><Concrete>False</Concrete></Tile></TileData></TileConfiguration>\n'
)
FILES = {
    "text": ("..#.\n#.S.\n..#.\no...\n", MARKED),
    "json": ('{"version": 1,\n"rows": ["..#.", "#.S.", "..#.", "o..."]}\n', MARKED),
    "movingai": ("type octile\nheight 4\nwidth 4\nmap\n.G@.\nTS..\n..W.\n....\n", PLAIN),
    "matrix": ("1 1 0 1\n0 1 1 1\n1 1 0 1\n1 1 1 1\n", PLAIN),
    "csv": ("1,1,0,1\n0,1,1,1\n1,1,0,1\n1,1,1,1\n", PLAIN),
    "micromouse": (MAZE, board_of("S.", "..", walls=[((0, 0), (0, 1)), ((0, 1), (1, 1))])),
    "tumbletiles": (TILES, board_of("o.#")),
    "wkt": ("POLYGON ((0 0, 3 0, 3 3, 0 3, 0 0),\n(1 1, 1 2, 2 2, 2 1, 1 1))\n", board_of("...", ".#.", "...")),
}
SAVED_AS = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r"),
    "word processor": lambda text: text.replace("\n", "\u2028").replace(" ", "\xa0"),
    "trailing spaces": lambda text: text.replace("\n", " \t\n"),
    "blank lines": lambda text: "\n \n" + text.replace("\n", "\n\n"),
    "indented": lambda text: "  " + text.replace("\n", "\n  "),
    "no last newline": str.rstrip,
    "fenced": lambda text: f"```text\n{text}```\n",
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_reads_the_same_however_it_was_saved(name):
    text, expected = FILES[name]
    assert parse(text, format=name) == expected
    for how, saved in SAVED_AS.items():
        assert parse(saved(text)) == expected, how
    if name != "json":
        assert parse(text.lower()) == parse(text.upper()) == expected
    if name not in ("json", "tumbletiles"):
        for title in ("Labyrinthe n° 3\n", "# Room 1.0\n", "My maze, 4 by 4\n==========\n"):
            assert parse((title + text).encode("cp1252")) == expected, title


@pytest.mark.parametrize("separator", [" ", "\t", ",", ";", ", ", "   "])
@pytest.mark.parametrize("number", ["%.18e", "%d", "%.1f", "%3d"])
def test_savetxt(separator, number):
    file = io.BytesIO()
    np.savetxt(file, PLAIN.free, fmt=number, delimiter=separator, header="my board 1", footer="end")
    assert parse(file.getvalue()) == PLAIN


def sheet(header, label=lambda y: "", separator=",", cell=str):
    rows = (label(y) + separator.join(map(cell, row)) for y, row in enumerate(PLAIN.free.astype(int).tolist()))
    return header + "\n" + "\n".join(rows)


@pytest.mark.parametrize(
    "text",
    [
        sheet("A,B,C,D"),
        sheet("0,1,2,3"),
        sheet("sep=;\nx0;x1;x2;x3", separator=";", cell="{},0".format),
        sheet(",0,1,2,3", "{},".format),
        sheet("y\t1\t2\t3\t4", lambda y: f"{y + 1}\t", "\t"),
        sheet('"","V1","V2","V3","V4"', '"r{}",'.format, cell='"{}"'.format),
        sheet("Scan,,,\n,,,", cell=lambda value: str(bool(value))),
        sheet("", lambda y: ",,"),
        sheet("Scan", separator=""),
        str(PLAIN.free.astype(float)),
        repr(PLAIN.free.astype(np.float32)),
        sheet("Scan of 3 rooms", separator=" "),
        "Map\n" + FILES["movingai"][0],
        json.dumps(PLAIN.free.astype(int).tolist(), indent=1),
        ".,.,#,.\n#,.,.,.\n.,.,#,.\n.,.,.,.",
        "Room one\n. . # .\n# . . .\n. . # .\n. . . .",
        '"..#."\n"#..."\n"..#."\n"...."',
    ],
)
def test_spreadsheets_and_printed_arrays(text):
    assert parse(text) == PLAIN


@pytest.mark.parametrize("row", ["nan,nan,nan", "NA,NA,1", "l,O,1", "S,S,1", "x,x,x", "#,#,#", "nan,inf,0"])
def test_a_spoilt_first_row_is_not_taken_for_a_header(row):
    with pytest.raises(InputError, match=r"line 1: .*skip_lines=1"):
        parse(f"{row}\n1,1,0\n0,1,1")


@pytest.mark.parametrize(
    ("text", "lost"),
    [
        (MAZE, "goal marks"),
        (FILES["movingai"][0], "swamp"),
        (TILES.replace("</Tile>", "<EastGlue>N</EastGlue><Color>FF0000</Color></Tile>"), "colours and glues"),
    ],
    ids=["micromouse", "movingai", "tumbletiles"],
)
def test_convert_warns_of_what_no_board_holds(run, tmp_path, text, lost):
    (source := tmp_path / "in").write_text(text)
    with warnings.catch_warnings(action="always"):
        assert run("info", source).err == ""
        converted = run("convert", source, "--sink", "0,0", "--drop-sinkless", "-o", tmp_path / "out.json")
    assert converted.status == 0
    assert lost in converted.err


def test_a_named_column_without_values_is_not_dropped_silently():
    with pytest.warns(TiltdrainWarning, match="'C' has a name but no values"):
        assert parse("A,B,C\n1,1,\n0,1,") == board_of("..", "#.")


def test_a_row_that_numpy_wrapped_stays_one_row():
    assert parse(str(np.ones((2, 72), int))).free.shape == (2, 72)


@pytest.mark.parametrize("dtype", [bool, np.uint8, ">i4", np.float32])
@pytest.mark.parametrize("order", "CF")
def test_npy(dtype, order):
    file = io.BytesIO()
    np.save(file, PLAIN.free.astype(dtype, order=order))
    assert parse(file.getvalue()) == PLAIN
    assert (parse(file.getvalue(), invert=True).free == ~PLAIN.free).all()


def test_a_maze_without_its_lone_posts():
    assert parse("+---+---+\n|       |\n+       +\n| S     |\n+---+---+") == board_of("..", "S.")


def test_a_maze_with_other_posts_and_an_entrance():
    with pytest.warns(TiltdrainWarning, match="gap"):
        assert parse("+--+--+\n S |\n+--+--+") == board_of("S.", walls=[((0, 0), (1, 0))])


def decorated(seed):
    board, rng = random_board(seed, max_side=7), random.Random(seed)
    pixels = sorted(pixels_of(board))
    board = board.with_particles(pixel for pixel in pixels if rng.random() < seed % 3 / 4)
    if seed % 4 == 0:
        board = board.with_obstacles(pixels[1:2])
    return board.with_sinks([]) if seed % 5 < 2 else board


def content(board):
    return pixels_of(board), board.sinks, board.walls, board.particles, board.obstacles


@pytest.mark.parametrize("name", WRITABLE)
def test_writing_keeps_everything_or_is_refused(name):
    kept = 0
    for seed in range(80):
        board = decorated(seed)
        with warnings.catch_warnings(record=True, action="always") as warned:
            again = parse(encode_board(board, name, lossy=True))
        assert pixels_of(again) == pixels_of(board)
        if content(again) == content(board):
            assert not warned
            assert content(parse(encode_board(board, name))) == content(board)
            kept += 1
        else:
            assert len(warned) == 1
            with pytest.raises(InputError, match="lossy=True"):
                encode_board(board, name)
    assert kept == 80 if name == "json" else 0 < kept < 80


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_convert_follows_the_extension_and_reading_ignores_it(run, tmp_path, extension):
    source, target = tmp_path / "plain.txt", tmp_path / f"board{extension.upper()}"
    source.write_text(tiltdrain.to_text(PLAIN))
    assert run("convert", source, "-o", target, "--json").json["pixels"] == 13
    assert tiltdrain.read(target.rename(tmp_path / "misnamed.csv")) == PLAIN


def test_convert_leaves_the_old_file_unless_the_loss_is_allowed(run, tmp_path):
    (source := tmp_path / "maze").write_text(MAZE)
    (target := tmp_path / "out.map").write_text("old")
    refused = run("convert", source, "-o", target)
    assert (refused.status, target.read_text()) == (2, "old")
    assert "sinks and thin walls" in refused.err
    with warnings.catch_warnings(action="always"):
        allowed = run("convert", source, "-o", target, "--lossy")
    assert (allowed.status, tiltdrain.read(target)) == (0, board_of("..", ".."))
    assert "warning" in allowed.err


def test_convert_between_the_standard_streams_and_to_pictures(run, tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"0 1\n0 0")))
    assert run("convert", "-", "--invert", "--sink", "1,1", "-o", "-").out == ".#\n.S\n"
    assert run("convert", SAMPLES / "board-rows-v1.json", "-o", tmp_path / "a.svg").status == 0
    assert "<svg" in (tmp_path / "a.svg").read_text()
    assert "extension must be" in run("convert", SAMPLES / "board-rows-v1.json", "-o", tmp_path / "a.jpg").err


def square(x, y, side):
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side]]


def test_a_polygon_keeps_its_coordinates_or_is_refused():
    assert tiltdrain.to_text(PolygonBoard([square(2, 1, 1)], [(2, 1)])) == "###\n##S\n"
    negative = PolygonBoard([square(-3, 5, 2)], [(-3, 5)])
    with pytest.raises(InputError, match="-3,5, becomes 0,0"):
        tiltdrain.to_text(negative)
    changed = negative.with_obstacles([(-2, 6)], [((-3, 5), (-2, 5))])
    assert parse(board_to_json(changed)) == changed
    huge = PolygonBoard([square(-(10**9), -(10**9), 2 * 10**9), square(0, 0, 5)])
    assert parse(tiltdrain.to_text(huge, format="wkt")) == parse(board_to_json(huge)) == huge
    with pytest.raises(InputError, match="too large"):
        tiltdrain.to_text(huge, lossy=True)


def test_wkt_gives_each_hole_to_its_own_region():
    nested = PolygonBoard([square(0, 0, 9), square(1, 1, 7), square(2, 2, 5), square(3, 3, 1), square(9, 9, 1)])
    text = tiltdrain.to_text(nested, format="wkt")
    areas = [
        [len(pixels_of(parse(f"POLYGON(({ring}))"))) for ring in polygon.split("), (")]
        for polygon in text.removeprefix("MULTIPOLYGON (((").removesuffix(")))\n").split(")), ((")
    ]
    assert sorted(areas) == [[1], [25, 1], [81, 49]]


def test_wkt_as_geometry_software_writes_it():
    one = "(((0.0 0.0, 2.0 0, 2e0 1, 0 1, 0 0)), EMPTY)"
    for text in (
        f"SRID=4326;MULTIPOLYGON{one}",
        f'WKT\n"MultiPolygon {one}"',
        f"GEOMETRYCOLLECTION(MULTIPOLYGON{one})",
        f'id,geometry,name\n0,"MULTIPOLYGON {one}","a, b"\n',
    ):
        assert parse(text) == board_of("..")
    with pytest.raises(InputError, match=r"line 1: .*POLYGN"):
        parse("POLYGN((0 0,1 0,1 1,0 1,0 0))\nPOLYGON((2 2,3 2,3 3,2 3,2 2))")
    with pytest.warns(TiltdrainWarning, match="overlap"):
        parse("POLYGON((0 0,2 0,2 2,0 2,0 0))\nPOLYGON((1 1,3 1,3 3,1 3,1 1))")


def test_stored_samples():
    rows = tiltdrain.read(SAMPLES / "board-rows-v1.json")
    assert content(rows) == (
        {(5, -1), (6, -1), (5, 0), (6, 0)},
        [(5, 0)],
        [((5, -1), (6, -1))],
        [(6, -1), (5, 0)],
        [(7, 0)],
    )
    assert tiltdrain.read(SAMPLES / "board-boundary-v1.json") == board_of("S..", ".#.", "...")


def test_given_sinks_replace_invalid_ones(run, tmp_path):
    (path := tmp_path / "p.json").write_text(json.dumps({"boundary": [square(0, 0, 2)], "sinks": [[7, 7], "x"]}))
    assert run("info", path).status == 2
    assert run("info", path, "--sink", "1,1", "--json").json["sinks"] == [[1, 1]]


def test_arrays_and_graphs():
    assert tiltdrain.from_numpy(tiltdrain.to_numpy(MARKED), MARKED.sinks) == MARKED.with_particles([])
    assert tiltdrain.from_numpy([[0, 1]], invert=True) == board_of(".#")
    with pytest.warns(TiltdrainWarning, match="thin walls"):
        tiltdrain.to_numpy(parse(MAZE))
    for seed in range(40):
        board = random_board(seed)
        graph = tiltdrain.to_networkx(board)
        assert {p: set(graph[p]) for p in graph} == {p: set(qs.values()) for p, qs in neighbours_of(board).items()}
        assert tiltdrain.from_networkx(graph) == board
    grid = nx.grid_2d_graph(3, 2)
    grid.remove_edge((0, 0), (1, 0))
    assert tiltdrain.from_networkx(grid, [(2, 1)]) == Board(np.ones((2, 3)), [(2, 1)], walls=[((0, 0), (1, 0))])
    for bad in (nx.grid_2d_graph(3, 3, periodic=True), nx.path_graph(3), nx.Graph(), grid.to_directed()):
        with pytest.raises(InputError):
            tiltdrain.from_networkx(bad)
    for bad in ([[1, 2]], [[1], [1, 0]], [1, 0], [["1"]], [[np.nan]]):
        with pytest.raises(InputError):
            tiltdrain.from_numpy(bad)


@pytest.mark.parametrize(
    ("name", "figures"),
    {
        "6x6.map": (6, 6, 36, 1, 0, 0),
        "arena.map": (49, 49, 2054, 1, 0, 0),
        "lak103d.map": (49, 49, 861, 1, 0, 0),
        "Berlin_1_256.map": (256, 256, 47540, 10, 0, 0),
        "map0318.csv": (100, 100, 2869, 1, 0, 0),
        "small_vessel.csv": (130, 80, 4949, 1, 0, 0),
        "apec2016.txt": (16, 16, 256, 1, 1, 0),
        "japan2019hef.txt": (32, 32, 1024, 8, 1, 0),
        "Cat.xml": (45, 45, 1895, 1, 0, 61),
        "Relocation.xml": (58, 58, 2774, 6, 0, 5),
    }.items(),
)
def test_files_as_their_makers_saved_them(corpus, name, figures):
    info = tiltdrain.info(tiltdrain.read(corpus / "originals" / name))
    assert (info.width, info.height, info.pixels, info.regions, len(info.sinks), info.particles) == figures
