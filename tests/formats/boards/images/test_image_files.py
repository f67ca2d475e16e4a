import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image

from tests.support.oracles import board_of
from tiltdrain import InputError, TiltdrainWarning, parse
from tiltdrain.tilt.errors import TooLargeError

BOARD = board_of("S.#", "#..")
COLOURS = np.array([[(220, 30, 30), (250, 250, 240), (10, 20, 60)], [(90, 90, 90), (180, 180, 180), (255, 255, 0)]])


def saved(array, kind="PNG", mode=None, **options):
    image, file = Image.fromarray(array), io.BytesIO()
    (image.convert(mode) if mode else image).save(file, kind, **options)
    return file.getvalue()


def enlarged(size):
    return COLOURS.astype(np.uint8).repeat(size, axis=0).repeat(size, axis=1)


@pytest.mark.parametrize(("kind", "mode"), [("PNG", "RGBA"), ("GIF", None), ("JPEG", "RGB"), ("TIFF", "CMYK")])
def test_light_is_free_and_red_is_a_sink(kind, mode):
    assert parse(saved(enlarged(16), kind, mode), cell_size=16) == BOARD


def test_threshold_and_invert(run, tmp_path):
    (path := tmp_path / "scan").write_bytes(saved(enlarged(2)))
    assert run("convert", path, "--cell-size", 2, "--threshold", 200).out == "S.#\n##.\n"
    assert run("convert", path, "--cell-size", 2, "--invert").out == "S#.\n.##\n"
    with pytest.raises(InputError, match=r"from 20 to 20.*threshold"):
        parse(saved(np.full((2, 2), 20, np.uint8)))


def test_a_cell_goes_by_its_majority_and_a_dot_marks_a_sink():
    image = enlarged(5)
    image[::5], image[7, 12] = 0, (255, 0, 0)
    assert parse(saved(image), cell_size=5) == board_of("S.#", "#.S")
    with pytest.warns(TiltdrainWarning, match="no multiple"):
        assert parse(saved(image[:, :-1]), cell_size=5) == board_of("S.#", "#.S")


@pytest.mark.parametrize(
    ("dark", "light", "dtype"),
    [(0, 1, np.uint8), (0, 255, np.uint16), (9000, 60000, np.uint16), (0.2, 0.9, np.float32)],
)
def test_masks_of_any_depth(dark, light, dtype):
    assert parse(saved(np.array([[dark, light]], dtype), "TIFF")) == board_of("#.")


def test_a_drawing_on_a_transparent_background_stays_visible():
    for ink, expected in ((0, "#."), (255, ".#")):
        with pytest.warns(TiltdrainWarning, match="transparent"):
            assert parse(saved(np.array([[(ink, ink, ink, 255), (0, 0, 0, 0)]], np.uint8))) == board_of(expected)


def test_a_photo_is_turned_as_viewers_show_it():
    exif = Image.Exif()
    exif[0x0112] = 6
    assert parse(saved(enlarged(1), exif=exif)) == board_of("#S", "..", ".#")


@pytest.mark.parametrize("side", [8193, 12_000, 2**30])
def test_the_header_alone_gets_a_huge_image_refused(side):
    small = saved(np.zeros((1, 1), np.uint8))
    header = b"IHDR" + struct.pack(">II", side, side) + small[24:29]
    with pytest.raises(TooLargeError, match="8192"):
        parse(small[:12] + header + struct.pack(">I", zlib.crc32(header)) + small[33:])


@pytest.mark.parametrize(("mode", "compression"), [("1", "group4"), ("L", "tiff_lzw"), ("L", "tiff_adobe_deflate")])
def test_a_damaged_tiff_gets_one_message_and_is_not_misread(mode, compression, capfd):
    free = np.random.default_rng(0).random((40, 40)) < 0.5
    whole = saved(free, "TIFF", mode, compression=compression)
    assert (parse(whole).free == free).all()
    with pytest.raises(InputError, match="damaged"):
        parse(whole[:60] + b"\x02\xff\x02\xff" * 8 + whole[92:])
    assert capfd.readouterr().err == ""
