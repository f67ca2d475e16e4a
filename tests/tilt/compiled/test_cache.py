"""A toy program of three files stands for ours, and importing it afresh for a new process."""

import errno
import importlib
import sys

import pytest
from numba.core import caching, config

from tiltdrain.tilt.compiled import cache

SOURCES = {
    "toy_entry": """
import toy_constants
from tiltdrain.tilt.compiled import compiled_in_place
from toy_part import part

@compiled_in_place
def entry(pair):
    return part(pair.first) + toy_constants.BY_ATTRIBUTE + later()

@compiled_in_place
def later():
    return 0
""",
    "toy_part": """
from tiltdrain.tilt.compiled import compiled_part
from toy_constants import FACTOR, TABLE

@compiled_part
def part(x):
    return x * FACTOR + TABLE[1] + 3
""",
    "toy_constants": """
from collections import namedtuple
import numpy as np

FACTOR, BY_ATTRIBUTE, UNUSED = 10, 100, 5
TABLE = np.array([0, 1000])
Pair = namedtuple("Pair", "first second")
""",
}
ANSWER = 2 * 10 + 1000 + 3 + 100


class Toy:
    def __init__(self, folder, caplog):
        self.folder, self._caplog = folder, caplog
        folder.mkdir()
        for name, source in SOURCES.items():
            (folder / f"{name}.py").write_text(source)

    def edit(self, name, old, new):
        file = self.folder / f"{name}.py"
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new))

    def load(self):
        for name in SOURCES:
            sys.modules.pop(name, None)
        cache._announced.clear()
        self._caplog.clear()
        return importlib.import_module("toy_entry").entry

    def run(self, entry=None):
        """The answer, and whether it had to compile."""
        entry = entry or self.load()
        return entry(sys.modules["toy_constants"].Pair(first=2, second=7)), not entry.stats.cache_hits

    @property
    def said(self):
        return [record.getMessage() for record in self._caplog.records if record.name == "tiltdrain"]


@pytest.fixture
def toy(tmp_path, monkeypatch, caplog):
    made = Toy(tmp_path / "toy", caplog)
    monkeypatch.syspath_prepend(made.folder)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(config, "CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    for name, empty in {"_announced": set(), "folders_used": set(), "unsaved": []}.items():
        monkeypatch.setattr(cache, name, empty)
    return made


@pytest.mark.parametrize(
    ("name", "old", "new", "gain"),
    [
        ("toy_entry", "return 0", "return 1", 1),
        ("toy_part", "+ 3", "+ 4", 1),
        ("toy_constants", "= 10,", "= 11,", 2),
        ("toy_constants", " 100,", " 105,", 5),
        ("toy_constants", "1000]", "1007]", 7),
    ],
)
def test_a_change_to_anything_that_goes_in_takes_effect(toy, name, old, new, gain):
    assert toy.run() == (ANSWER, True)
    toy.edit(name, old, new)
    assert toy.run() == (ANSWER + gain, True)
    assert toy.run() == (ANSWER + gain, False)


def test_fields_of_one_type_may_change_places(toy):
    toy.run()
    toy.edit("toy_constants", "first second", "second first")
    assert toy.run() == (ANSWER, True)


def test_other_changes_cost_nothing(toy):
    toy.run()
    assert toy.said == ["compiling the inner loops; later runs reuse them"]
    toy.edit("toy_constants", " 5", " 6")
    (toy.folder / "unrelated.py").write_text("FACTOR = 0")
    (toy.folder / "toy_entry.py").touch()
    assert (toy.run(), toy.said) == ((ANSWER, False), [])


def test_a_process_that_outlives_an_upgrade_leaves_nothing_stale(toy):
    old = toy.load()
    toy.edit("toy_part", "+ 3", "+ 4")
    assert toy.run(old) == (ANSWER, True)
    assert toy.run() == (ANSWER + 1, True)


def flip_a_bit(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.parametrize(
    ("ending", "damage"),
    [("nbi", lambda _: b""), ("nbi", lambda data: data[:40]), ("nbc", lambda _: b""), ("nbc", flip_a_bit)],
)
def test_a_damaged_file_is_named_once_and_replaced(toy, ending, damage):
    toy.run()
    for file in toy.folder.rglob(f"*.{ending}"):
        file.write_bytes(damage(file.read_bytes()))
    assert toy.run() == (ANSWER, True)
    assert len(toy.said) == 1 and f"{toy.folder / '__pycache__'} cannot be read" in toy.said[0]
    assert toy.run() == (ANSWER, False)


def test_a_new_index_does_not_vouch_for_old_machine_code(toy):
    toy.run()
    old = {file: file.read_bytes() for file in toy.folder.rglob("*.nbc")}
    toy.edit("toy_part", "+ 3", "+ 4")
    toy.run()
    for file, content in old.items():
        file.write_bytes(content)
    assert toy.run() == (ANSWER + 1, True)


def test_the_folders_are_tried_in_order(toy, tmp_path, monkeypatch):
    (toy.folder / "__pycache__").touch()  # a file in a folder's place stops even root
    assert [toy.run()[1], toy.run()[1]] == [True, False]
    assert list((tmp_path / "home").rglob("*.nbc"))
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path / "chosen"))
    assert [toy.run()[1], toy.run()[1]] == [True, False]
    assert list((tmp_path / "chosen").rglob("*.nbc"))


def test_without_a_writable_folder_it_runs_and_says_why_once(toy, tmp_path):
    (toy.folder / "__pycache__").touch()
    (tmp_path / "home").touch()
    for _ in range(2):
        assert toy.run() == (ANSWER, True)
        assert len(toy.said) == 1 and "no cache folder is writable; set NUMBA_CACHE_DIR" in toy.said[0]


def test_machine_code_is_read_from_an_installation_that_cannot_be_written(toy, monkeypatch):
    toy.run()
    monkeypatch.setattr(cache, "_can_write", lambda _: False)
    assert (toy.run(), toy.said) == ((ANSWER, False), [])


def test_a_full_disk_costs_only_the_cache(toy, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "save", fail)
    assert toy.run() == (ANSWER, True)
    assert sum("No space left" in message for message in toy.said) == 1
