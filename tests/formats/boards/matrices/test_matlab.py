"""MATLAB's files, as SciPy writes them."""

import struct
import zlib

import numpy as np
import pytest
from scipy import sparse

from tests.support.foreign_files import FREE, ROOM, mat_file, no_other_warning
from tiltdrain import InputError, parse
from tiltdrain.formats.boards.matrices import matlab
from tiltdrain.tilt.errors import TooLargeError

pytestmark = no_other_warning

PLAIN = mat_file({"m": FREE * 1.0})
SHAPE = struct.pack("<2i", *FREE.shape)


@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"format": "4"}])
def test_the_one_matrix_of_a_workspace(options):
    for matrix in (FREE, FREE * 1.0, FREE.astype(np.int16), sparse.csc_array(FREE * 1.0)):
        assert parse(mat_file({"n": 3, "goal": [2, 1], "map": matrix, "title": "room"}, **options)) == ROOM


def test_one_of_several_is_chosen_by_name():
    content = mat_file({"route": np.eye(2), "map": FREE, "notes": {"by": "me"}})
    with pytest.raises(InputError, match=r"'route' \(2 × 2\) and 'map' \(9 × 7\); choose one with variable"):
        parse(content)
    assert parse(content, variable="map") == ROOM
    with pytest.raises(InputError, match="'notes' is not a 2-D matrix"):
        parse(content, variable="notes")


def packed(element):
    return PLAIN[:128] + struct.pack("<2I", 15, len(body := zlib.compress(element))) + body


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (PLAIN[:124] + b"\0\2IM" + PLAIN[128:], "version 7.3"),
        (PLAIN[:-5], "ends within a variable"),
        (PLAIN[:128], "variables: none"),
        (PLAIN.replace(SHAPE, struct.pack("<2i", 9, 9)), "damaged"),
        (mat_file({"m": FREE * 1j}), "complex"),
        (mat_file({"m": np.ones((2, 2, 2))}), "2-D matrix"),
        (
            packed(PLAIN[128:].replace(struct.pack("<2I", 9, 504), struct.pack("<2I", 9, 10**6)) + bytes(10**6)),
            "header",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(content, cause):
    with pytest.raises(InputError, match=cause):
        parse(content)


def test_limits(monkeypatch):
    huge = sparse.coo_array(([1.0], ([0], [0])), (10**5, 10**4))
    for content in (
        PLAIN.replace(SHAPE, struct.pack("<2i", 9000, 9000)),
        mat_file({"m": huge}),
        mat_file({"m": huge}, format="4"),
    ):
        with pytest.raises(TooLargeError, match="8192"):
            parse(content)
    monkeypatch.setattr(matlab, "MAX_VARIABLES", 2)
    assert parse(mat_file({"a": 1, "m": FREE})) == ROOM
    with pytest.raises(TooLargeError, match="more variables"):
        parse(mat_file({"a": 1, "b": 2, "m": FREE}))
