"""GeoJSON, and the WKT that geometry software writes for empty and mixed collections."""

import json

import pytest

from tests.support.foreign_files import no_other_warning
from tests.support.oracles import board_of
from tiltdrain import InputError, TiltdrainWarning, parse

pytestmark = no_other_warning


def ring(x, y, side, *height):
    return [[x + i * side, y + j * side, *height] for i, j in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))]


def geometry(kind, coordinates):
    return {"type": kind, "coordinates": coordinates}


def feature(shape):
    return {"type": "Feature", "properties": {"rows": 2}, "geometry": shape}


def collection(*shapes):
    return {"type": "FeatureCollection", "bbox": [0, 0, 5, 3], "features": list(map(feature, shapes))}


BOTH = board_of("...#.", ".#.##", "...##")
FRAME, DOT = geometry("Polygon", [ring(0, 0, 3), ring(1, 1, 1)]), geometry("Polygon", [ring(4.0, 0.0, 1, 2.5)])
MULTI = geometry("MultiPolygon", [FRAME["coordinates"], [], DOT["coordinates"]])
MIXED = {"type": "GeometryCollection", "geometries": [FRAME, geometry("Point", []), DOT]}
SQUARE = "((0 0, 1 0, 1 1, 0 1, 0 0))"


@pytest.mark.parametrize("data", [MULTI, MIXED, feature(MULTI), collection(FRAME, None, DOT), collection(MIXED)])
def test_geometries_features_and_collections(data):
    assert parse(data) == parse(json.dumps(data, indent=1).encode("utf-16")) == BOTH


@pytest.mark.parametrize(
    "text",
    [
        f"MULTIPOLYGON (EMPTY, {SQUARE})",
        f"POLYGON EMPTY\nPOLYGON {SQUARE}",
        f"GEOMETRYCOLLECTION (POINT EMPTY, POLYGON Z EMPTY, GEOMETRYCOLLECTION EMPTY, POLYGON {SQUARE})",
        f"geometrycollection(multipoint(empty), multipolygon(empty), polygon{SQUARE[:-1]}, empty))",
        "POLYGON Z ((0 0 2.5, 1 0 2.5, 1 1 2.5, 0 1 2.5, 0 0 2.5))",
    ],
)
def test_wkt_with_empty_members_or_heights(text):
    assert parse(text) == board_of(".")


def test_points_and_lines_are_left_out_with_a_warning():
    with pytest.warns(TiltdrainWarning, match="each Point was ignored"):
        assert parse(collection(MULTI, geometry("Point", [0.5, 0.5]))) == BOTH
    with pytest.warns(TiltdrainWarning, match="each MULTIPOINT and POINT was ignored"):
        text = f"GEOMETRYCOLLECTION (POINT (0.5 0), MULTIPOINT ((0 0), (1 1)), POLYGON {SQUARE})"
        assert parse(text) == board_of(".")


def test_overlapping_features_are_said():
    with pytest.warns(TiltdrainWarning, match="overlap"):
        parse(collection(FRAME, geometry("Polygon", [ring(2, 2, 2)])))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (geometry("Polygon", [ring(13.4, 52, 1)]), "13.4.* whole numbers"),
        (geometry("Polygon", [[[0, 0], [2, 0], [2, 2], [0, 0]]]), "axis-parallel"),
        (geometry("Polygon", [ring(0, 0, 10**10)]), "1,000,000,000"),
        (geometry("Polygon", ring(0, 0, 1)), "ring 1"),
        (geometry("MultiPolygon", [3]), "list of rings"),
        (geometry("LineString", ring(0, 0, 1)), "only LineString"),
        (geometry("Topology", []), "no type of GeoJSON"),
        ({"type": "Feature"}, 'needs "geometry"'),
        (collection(), "no polygon"),
        ("// two\n" + json.dumps({"type": "GeometryCollection", "geometries": [FRAME]}), "not valid JSON"),
        ("// a room\n" + json.dumps(FRAME, indent=1), "line 1, column 1: not valid JSON"),
        ('{"type": "Feature", "geometry": ' * 20 + "null" + "}" * 20, "nested too deeply"),
        ("GEOMETRYCOLLECTION (POLYGON EMPTY)", "only empty ones"),
        (f"POLYGON Z {SQUARE}", "three numbers"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_refusals(content, cause):
    with pytest.raises(InputError, match=cause):
        parse(content)
