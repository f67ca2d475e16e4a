"""Imports run in the directions that docs/architecture.md gives."""

import ast
import re
import subprocess
import sys
import tomllib

import pytest

from tests.conftest import ROOT

PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
ALLOWED = {
    folder: set(re.findall(r"\w+", others))
    for folder, others in re.findall(r"^\| `(\w+)` \|[^|]*\|([^|]*)\|$", PAGE, re.MULTILINE)
}


def imported_by(path):
    """Each dotted name of ours that the file imports anywhere, or spells out for importlib."""
    for node in ast.walk(ast.parse(path.read_bytes())):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            names = re.findall(r"tiltdrain[\w.]*", ast.unparse(node))
        yield from (name for name in names if name.split(".")[0] == "tiltdrain")


def folder_of(name):
    part = f"{name}.".split(".")[1]
    return part if part in ALLOWED else "api"


def test_the_table_has_every_packaged_folder_and_no_cycle():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    assert set(ALLOWED) == set(settings["package-dir"].values())
    for row, others in enumerate(ALLOWED.values()):
        assert others <= set(list(ALLOWED)[:row])


@pytest.mark.parametrize("folder", ALLOWED)
def test_import_directions(folder):
    # `python -m tiltdrain` is the command, though Python wants its file in the package's root.
    files = [path for path in (ROOT / folder).rglob("*.py") if path.name != "__main__.py"]
    wrong = [
        (path.name, name)
        for path in files
        for name in imported_by(path)
        if folder_of(name) not in {folder, *ALLOWED[folder]}
    ]
    assert files and not wrong


def test_the_checker_imports_nothing_of_the_search():
    names = {name for path in (ROOT / "solver" / "checker").rglob("*.py") for name in imported_by(path)}
    assert names
    assert not [name for name in names if not name.startswith(("tiltdrain.solver.checker.", "tiltdrain.tilt.board."))]


def modules_loaded_by(*arguments):
    code = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr));"
        "from tiltdrain.cli.main import run; run()"
    )
    done = subprocess.run([sys.executable, "-c", code, *arguments], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0
    return set(done.stderr.split())


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["check", "instances/drains.txt"], {"tiltdrain.solver"}),
        (["--help"], {"scipy"}),
    ],
)
def test_quick_commands_load_no_solver(arguments, unwanted):
    loaded = modules_loaded_by(*arguments)
    assert "tiltdrain.cli.check" in loaded
    libraries = {"numba", "pysat", "pulp", "ortools", "clingo", "matplotlib", "fastapi", "distributed"}
    assert not loaded & (libraries | unwanted)


@pytest.mark.parametrize("saves", [False, True])
def test_an_easy_solve_loads_only_what_it_runs(saves, tmp_path):
    output = ["-o", tmp_path / "result.json"] if saves else []
    loaded = modules_loaded_by("solve", "instances/notch.txt", "--json", *output)
    assert "tiltdrain.solver.engine" in loaded
    assert not loaded & {"pydantic", "pulp", "ortools", "clingo", "networkx", "tiltdrain._drawing"}
