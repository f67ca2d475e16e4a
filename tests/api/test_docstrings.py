"""The public docstrings are complete, and the reference page is made from them."""

import dataclasses
import inspect
import pydoc

import pytest

import tiltdrain
from scripts.tools.python_reference import PAGE, entries_of, members_of, own_constructor, reference, sections_of

PUBLIC = {name: getattr(tiltdrain, name) for name in tiltdrain.__all__}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value)}
MEMBERS = [(kind, name) for kind, value in CLASSES.items() for name in members_of(value)]


def parameters_of(function):
    return [name for name in inspect.signature(function).parameters if name not in ("self", "cls")]


def listed(value, heading):
    return [name for name, meaning in entries_of(sections_of(value).get(heading, "")).items() if meaning]


def returns_something(function):
    return inspect.signature(function).return_annotation not in (None, "None")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_lists_its_parameters_its_result_and_its_errors(name):
    function = FUNCTIONS[name]
    assert sorted(listed(function, "Args")) == sorted(parameters_of(function))
    assert "Returns" in sections_of(function) or not returns_something(function)
    assert "InputError" in listed(function, "Raises")


@pytest.mark.parametrize(("kind", "name"), MEMBERS)
def test_a_member_is_described_with_its_parameters(kind, name):
    member = members_of(CLASSES[kind])[name]
    if not member.__doc__:  # then it must override one that is
        assert any(getattr(base, name).__doc__ for base in CLASSES[kind].__mro__[1:] if hasattr(base, name))
    elif parameters := parameters_of(member):
        assert sorted(listed(member, "Args")) == sorted(parameters)
        assert "Returns" in sections_of(member) or not returns_something(member)


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_describes_its_fields_and_what_it_is_made_from(name):
    kind = CLASSES[name]
    described = {*listed(kind, "Attributes"), *listed(kind, "Args")}
    if constructor := own_constructor(kind):
        assert set(parameters_of(constructor)) <= described | set(listed(constructor, "Args"))
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    assert {field.name for field in fields if not field.name.startswith("_")} <= described


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_shows_types_as_they_are_written(name):
    signature = pydoc.plaintext.document(FUNCTIONS[name]).partition("\n    ")[0]
    assert not [noise for noise in ("tiltdrain.", "numpy.", "collections.abc", "typing.") if noise in signature]


def test_the_reference_is_current():
    assert PAGE.read_text(encoding="utf-8") == reference(), "run python scripts/tools/python_reference.py"
