"""A format is its own file and a line of the registry. The corpus has files of other programs for most."""

import csv
import importlib
import pkgutil
import re

import tiltdrain
from tests.conftest import ROOT
from tests.support.foreign_files import no_other_warning
from tiltdrain.formats import boards
from tiltdrain.formats.boards import registry


def test_every_format_is_registered_once_and_documented():
    names = (module.name for module in pkgutil.walk_packages(boards.__path__, f"{boards.__name__}."))
    modules = [importlib.import_module(name) for name in names if name != registry.__name__]
    declared = [format.name for module in modules for format in getattr(module, "FORMATS", ())]
    assert sorted(declared) == sorted(registry.FORMATS)
    table = "".join(re.findall(r"(?m)^\|[^|]*\|", (ROOT / "docs" / "formats.md").read_text(encoding="utf-8")))
    assert not [name for name in declared if f"`{name}`" not in table]


def test_files_of_other_programs(run, corpus):
    folder = corpus / "foreign"
    cases = list(csv.DictReader((folder / "cases.csv").read_text().splitlines()))
    assert cases
    for case in cases:
        truth = run("convert", folder / case["truth"], "--json")
        assert run("convert", folder / case["file"], "--json", *case["flags"].split()) == truth, case
        bare = run("convert", folder / case["file"], "--json")
        assert bare == truth or (case["hint"] and case["hint"] in bare.err), case


@no_other_warning
def test_clean_files_get_no_warning(corpus):
    paths = [path for folder in ("boards", "originals") for path in (corpus / folder).iterdir()]
    assert paths
    assert all(tiltdrain.read(path).free.any() for path in paths)
