"""Grids in other symbols, numbers and colours, and the options that say which is which."""

import io
import json
import re
import shlex

import numpy as np
import pytest
from PIL import Image

from tests.support.foreign_files import ROOM, SUNK, image_file, mat_file, no_other_warning, painted, tiff_file, written
from tests.support.oracles import board_of
from tiltdrain import InputError, TiltdrainWarning, parse
from tiltdrain.formats.boards.marks import MAX_MARKS

pytestmark = no_other_warning

ALPHABETS = ["# E", "X.G", "█ *", "0.F", "102", "012", "1 2", "W_G", "% .", "wpc", "#,S", "⬛⬜🟥", "o.x"]
WORDS = [("-1", "0", "1"), ("0.0", "1.0", "0.5"), ("wall", "floor", "goal"), ("##", "..", "<>")]
LABELS = painted(1, 0, 2).tolist()
SOKOBAN = "  ####\n###  #\n#@$ .#\n######\n"


def reads_either_way(content, wall, free, sink):
    assert parse(content, wall=wall, sink_mark=sink) == SUNK
    assert parse(content, free=free, sink_mark=sink) == SUNK
    assert parse(content, free=[free, sink], wall=wall) == ROOM


@pytest.mark.parametrize("separator", ["", " ", ",", ", ", ";", "\t"])
def test_text_in_any_symbols(separator):
    for marks in ALPHABETS + WORDS * bool(separator):
        if not set(separator) & set(marks):
            reads_either_way(written(*marks, separator), *marks)


@pytest.mark.parametrize("marks", [("##", "  ", "GG"), ("██", "  ", "<>"), ("[]", "..", "()")])
def test_two_characters_to_a_cell(marks):
    reads_either_way(written(*marks), *marks)


def test_titles_line_ends_and_encodings_do_not_matter():
    text = written("█", " ", "E")
    for content in ("The first level\n\n" + text, "9 7\n" + text, text.replace("\n", "  \r\n").encode("utf-16")):
        reads_either_way(content, *"█ E")
    assert parse(written(*"wpc"), wall="w") == ROOM


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(LABELS, indent=1),
        repr(np.array(LABELS, np.uint8)),
        "maze = " + repr(LABELS).replace("],", "],\n"),
        "M = [" + written(*"102", " ") + "];",
        "[" + written(*"102", ",").strip().replace("\n", "; ") + "]",
        "int maze[7][9] = " + repr(LABELS).replace("[", "{").replace("]", "}") + ";",
        repr(LABELS).replace("[", "{").replace("]", "}"),
        json.dumps(written(*"102").split()),
        "LEVEL = [\n" + "".join(f"    {row!r},\n" for row in written(*"102").split()) + "]",
    ],
)
def test_grids_copied_out_of_a_program(text):
    reads_either_way(text, *"102")


def test_a_title_in_brackets_is_no_literal():
    assert parse("[1] The first maze [easy]\nS..#\n") == board_of("S..#")


def test_matrices_and_images():
    np.save(npy := io.BytesIO(), painted(100, -1, 0.5, float))
    reads_either_way(npy.getvalue(), 100, -1, 0.5)
    reads_either_way(mat_file({"m": painted(np.nan, 0, 3, float)}), "nan", 0, 3)
    reads_either_way(image_file(painted(200, 7, 90)), 200, 7, 90)
    reads_either_way(tiff_file(painted(70000, -5, 300, np.int64)), 70000, -5, 300)
    reads_either_way(image_file(painted((255, 0, 0), (0, 0, 128), (0, 128, 0))), "#FF0000", "#000080", "#008000")
    indexed = Image.fromarray(painted(0, 1, 2))
    indexed.putpalette([0, 0, 0, 128, 0, 0, 0, 128, 0])
    reads_either_way(image_file(indexed), 0, 1, 2)
    reads_either_way(image_file(indexed), "#000000", "#800000", "#008000")


def test_a_sink_mark_alone_leaves_the_formats_own_rule():
    for content, mark in ((written(*"#.G"), "G"), (written(*"012", " "), 2), (image_file(painted(0, 1, 2)), 2)):
        assert parse(content, sink_mark=mark) == SUNK
    assert parse("type octile\nheight 1\nwidth 3\nmap\n.G@", sink_mark="G") == board_of(".S#")


def test_a_mask_of_0_and_255_needs_no_marks():
    assert parse(written("0", "255", "255", " ")) == parse(mat_file({"m": painted(0, 255)})) == ROOM


@pytest.mark.parametrize("text", ["###\n#  \n###\n", "###\n#\n###\n", "  ###\n  #  \n  ###"])
def test_spaces_in_the_last_column_are_cells_even_if_an_editor_cut_them(text):
    assert parse(text, wall="#") == parse(text, free=" ") == board_of("###", "#..", "###")


@pytest.mark.parametrize("floor", " -_")
def test_what_surrounds_a_sokoban_level_is_no_floor(floor):
    level, expected = SOKOBAN.replace(" ", floor), board_of("######", "###..#", "#...S#", "######")
    assert parse(f"; 1\n{level}Author: nobody\n", wall="#", sink_mark=".") == expected
    assert parse(level + floor + "###", wall="#").free.sum() == 6


def test_of_several_levels_the_first_is_read_and_the_next_is_named():
    text = f"; 1\n{SOKOBAN}\n; 2\n#####\n#@$.#\n#####\n"
    with pytest.warns(TiltdrainWarning, match="skip_lines=7"):
        assert parse(text, wall="#").height == 4
    assert parse(text, wall="#", skip_lines=7) == board_of("#####", "#...#", "#####")


@pytest.mark.parametrize("content", [*(written(*marks) for marks in ALPHABETS[:-1]), written(*"102", ",")])
def test_the_flag_that_a_refusal_proposes_reads_the_file(run, tmp_path, content):
    (path := tmp_path / "grid").write_text(content, encoding="utf-8")
    status, _, message = run("info", path)
    assert status == 2
    flags = shlex.split(re.search(r"such as (--wall .*)", message)[1])
    assert (parse(run("convert", path, *flags).out).free == ROOM.free).all()


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("#.G", {"free": ".", "wall": "."}, "named by both"),
        ("#.G", {"free": ".", "wall": "#"}, "names 'G', first at 2,0"),
        ("#.G", {"free": "_"}, "no cell has the value given as free"),
        ("#.G", {"sink_mark": "."}, "a board has no 'G'"),
        ("#.@\n#..", {"wall": "#@"}, "one character"),
        ("#.G\n#.", {"wall": "#"}, "line 2: this row has 2 cells"),
        ("# #\n#\t#", {"wall": "#"}, "line 2: a tab"),
        ("1 0 2\n1 0 0\n1 0", {"wall": 1}, "line 3: this row has 2 values"),
        ("1 0", {"wall": 1, "invert": True}, "give one of the two"),
        ("#.", {"wall": [None]}, "takes a character"),
        ("#.", {"wall": range(MAX_MARKS + 1)}, "at most 256"),
        ('{"rows": ["#."]}', {"wall": "#"}, "does not apply"),
        (image_file(painted(0, 255)), {"wall": "black"}, "#rrggbb"),
        ("* " * 4500 + "\n*" * 9000, {"free": " "}, "the limit is"),
        ("*," * 9000 + "\n*,*" * 9000, {"wall": "*"}, "the limit is"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_refusals(content, options, cause):
    with pytest.raises(InputError, match=cause):
        parse(content, **options)


def test_a_gap_in_the_data_or_a_slip_of_the_shift_key_is_not_free_unnoticed():
    for text, wall, odd in (("1,NaN,0", 1, "nan"), ("Ww.", "W", "'w'")):
        with pytest.warns(TiltdrainWarning, match=f"cells with {odd} are read as free"):
            assert parse(text, wall=wall) == board_of("#..")
        assert parse(text, wall=[wall, odd.strip("'")]) == board_of("##.")
    with pytest.warns(TiltdrainWarning, match="cells with 'rock.' are read as free"):
        assert parse("rock,air,air\nrock,rock.,air\nrock,air,air", wall="rock") == board_of("#..", "#..", "#..")


def test_a_mark_that_does_nothing_and_a_sink_that_is_lost_are_said():
    with pytest.warns(TiltdrainWarning, match="no cell has the value given as sink_mark"):
        assert parse("#..", wall="#", sink_mark="G") == board_of("#..")
    with pytest.warns(TiltdrainWarning, match="sink_mark='S'"):
        assert parse("#.S", free=".") == board_of("#.#")
