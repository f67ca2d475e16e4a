"""What users may rely on is pinned in tests/samples/, so that a change to it is a deliberate one.

After adding to it, write the samples again with `python -m tests.api.test_public_surface`.
"""

import dataclasses
import inspect
import re

import pytest

import tiltdrain
from tests.conftest import ROOT
from tests.test_layout import ALLOWED
from tiltdrain.cli.commands import COMMANDS, LazyCommands

SAMPLES = ROOT / "tests" / "samples"


def call_form(function):
    """The signature without types, whose spelling differs between versions of Python and numpy."""
    signature = inspect.signature(function)
    parameters = [given.replace(annotation=given.empty) for given in signature.parameters.values()]
    return str(inspect.Signature([given for given in parameters if not given.name.startswith("_")]))


def public_names():
    for name in tiltdrain.__all__:
        value = getattr(tiltdrain, name)
        if inspect.isclass(value) and issubclass(value, Exception):
            yield f"{name}({value.__base__.__name__})"
            continue
        yield name + call_form(value)
        if inspect.isclass(value):
            fields = {field.name for field in dataclasses.fields(value)} if dataclasses.is_dataclass(value) else set()
            for member in sorted(set(dir(value)) - fields):
                if not member.startswith("_"):
                    found = getattr(value, member)
                    yield f"{name}.{member}{call_form(found) if callable(found) else ''}"


def command_lines():
    for name in COMMANDS:
        parameters = LazyCommands().get_command(None, name).params
        yield " ".join([name, *("/".join(parameter.opts) for parameter in parameters)])


PINNED = {"public-names.txt": public_names, "commands.txt": command_lines}


@pytest.mark.parametrize("sample", PINNED)
def test_the_surface_is_as_pinned(sample):
    assert list(PINNED[sample]()) == (SAMPLES / sample).read_text().splitlines()


def test_every_name_has_a_docstring_and_is_in_the_manual():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in tiltdrain.__all__:
        text = getattr(tiltdrain, name).__doc__
        assert text and not text.startswith(f"{name}("), name  # the latter is what a dataclass makes up
        assert re.search(rf"`{name}\b", page), name


def takes_one_of_our_objects(name):
    function = getattr(tiltdrain, name)
    first = inspect.isfunction(function) and next(iter(inspect.signature(function).parameters))
    return first in ("board", "subject", "formula", "reduction", "graph")


@pytest.mark.parametrize("name", [name for name in tiltdrain.__all__ if takes_one_of_our_objects(name)])
@pytest.mark.parametrize("wrong", ["board.txt", [[1, 1], [1, 0]], None], ids=repr)
def test_a_path_or_a_matrix_in_place_of_an_object_is_bad_input(name, wrong, tmp_path):
    others = {"write": {"path": tmp_path / "out.txt"}, "approximate": {"scale": 3}, "verify": {"solution": None}}
    with pytest.raises(tiltdrain.InputError, match=type(wrong).__name__):
        getattr(tiltdrain, name)(wrong, **others.get(name, {}))


def test_verify_names_what_reads_a_result():
    with pytest.raises(tiltdrain.InputError, match="read_solution"):
        tiltdrain.verify(tiltdrain.parse("S."), "result.json")


def test_nothing_loads_that_is_not_listed():
    assert {name for names in tiltdrain._HOMES.values() for name in names} <= set(tiltdrain.__all__)
    assert not hasattr(tiltdrain, "warm_up")


def test_every_stored_format_has_a_sample_that_a_test_opens():
    table = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8").partition("## Stored formats")[2]
    rows = re.findall(r"^\|[^|]*\| \d+ \| `(\S+)` \|(.*)\|$", table, re.MULTILINE)
    tests = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    for sample in re.findall(r"`(\S+)`", "".join(samples for _, samples in rows)):
        assert (SAMPLES / sample).is_file()
        assert sample.partition(".")[0] in tests
    versioned = {
        path.relative_to(ROOT).as_posix()
        for folder in ALLOWED
        for path in (ROOT / folder).rglob("*.py")
        if re.search(r"^\w*VERSION = \d", path.read_text(encoding="utf-8"), re.MULTILINE)
    }
    assert versioned and versioned <= {source for source, _ in rows}


if __name__ == "__main__":
    for sample, lines in PINNED.items():
        (SAMPLES / sample).write_text("".join(f"{line}\n" for line in lines()))
