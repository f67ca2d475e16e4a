import bz2
import contextlib
import gzip
import lzma
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.formula import CNF

import tiltdrain
from tests.support.formulas import untidy_formula
from tiltdrain import Formula, InputError, TiltdrainWarning
from tiltdrain._reducing import parse_cnf
from tiltdrain.formats import dimacs

CLEAN = "p cnf 4 3\n1 -2 3 0\n-1 2 0\n3 0\n"
EXPECTED = Formula([[1, -2, 3], [-1, 2], [3]], variables=4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        CLEAN + "%\n0\n\n",
        CLEAN + "%",
        CLEAN.removesuffix(" 0\n"),
        CLEAN.removesuffix(" 0\n") + "\n%\n0\n",
        "p cnf 4 3\n1 -2\n3 0 -1 2 0 3\n0",
        "c top\n\np  cnf  4  3 \n 1 -2\nc inside a clause 7\n3 0 c after one 7 0\ncomment\n-1 +2 0\n3 0\nc",
        CLEAN.replace(" ", "\t").upper(),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.encode("utf-8-sig"),
        CLEAN + "c page\f4 0\nc line\u20284 0\nc tab\v4 0\n\f",
        ("c Stützle\n" + CLEAN).encode("cp1252"),
        gzip.compress(CLEAN.encode(), mtime=0),
        bz2.compress(CLEAN.encode()),
        lzma.compress(CLEAN.encode()),
    ],
)
def test_dimacs_as_it_is_found(data):
    assert parse_cnf(data) == EXPECTED


@pytest.mark.parametrize(
    ("text", "warning", "expected"),
    [
        ("p cnf 1 1\n1 -3 0", "says 1 variables, but variable 3", Formula([[1, -3]])),
        ("p cnf 2 5\n1 0", "says 5 clauses, but there are 1", Formula([[1]], variables=2)),
        ("p cnf 1 1\n1 0\n0", "an empty one among them", Formula([[1], []])),
        ("1 2 0", 'no "p cnf" line', Formula([[1, 2]])),
    ],
)
def test_a_wrong_header_gives_a_warning(text, warning, expected):
    with pytest.warns(TiltdrainWarning, match=warning):
        assert parse_cnf(text) == expected


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "no formula"),
        ("c only a comment", "no formula"),
        ("p cnf 2 1\n\n1 x2 0", "line 3: 'x2'"),
        ("p cnf 2 1\n1 1_0 0", "line 2: '1_0'"),
        ("p cnf 2 1\n1 2.0 0", "line 2: '2.0'"),
        ("p cnf 2 1\n1 - 2 0", "line 2: '-'"),
        ("p cnf 2 1\n1 " + "9" * 5000, "line 2"),
        ("p cnf 2\n1 0", "line 1: the header"),
        ("p dnf 2 1\n1 0", "line 1: the header"),
        (CLEAN + CLEAN, "line 5: a header must come once"),
        (CLEAN + "%\n0\n1 2 0", "line 7: .* after the %"),
        ("p wcnf 2 1 9\n9 1 2 0", "line 1: this is WCNF"),
        ("3 1 0\nh 1 2 0", "line 2: this is WCNF"),
        ("p cnf 2 1\na 1 0\ne 2 0\n1 2 0", "line 2: this is QDIMACS"),
        ("p cnf 99999999999 0", "variables; the limit"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "gzip file is damaged"),
        (bz2.compress(CLEAN.encode())[:-9], "bzip2 file is damaged"),
        (lzma.compress(CLEAN.encode())[:-20], "xz file is damaged"),
    ],
)
def test_a_bad_file_is_refused_by_name_line_and_cause(data, cause):
    with pytest.raises(InputError, match=f"^f.cnf: .*{cause}"):
        parse_cnf(data, "f.cnf")


def test_limits_apply_to_what_is_unpacked(monkeypatch):
    with pytest.raises(InputError, match="32 MiB"):
        parse_cnf(gzip.compress(b" " * 2**20) * 1000)
    monkeypatch.setattr(dimacs, "MAX_NUMBERS", 8)
    with pytest.raises(InputError, match="line 4: the limit is 8"):
        parse_cnf(CLEAN)


def test_what_is_written_is_read_back():
    for formula in map(untidy_formula, range(100)):
        assert parse_cnf(dimacs.cnf_text(formula.variables, formula.clauses)) == formula


@given(st.binary() | st.lists(st.sampled_from([*"pchea%v-{[](),\n\n  01\xa0²", "p cnf 2 2", "s SAT"])).map("".join))
def test_any_file_is_read_or_refused(data):
    with warnings.catch_warnings(action="ignore"):
        with contextlib.suppress(InputError):
            formula = parse_cnf(data)
            assert all(0 < abs(literal) <= formula.variables for clause in formula.clauses for literal in clause)
        with contextlib.suppress(InputError):
            assert isinstance(dimacs.parse_assignment(data, "f"), list)


@pytest.mark.parametrize(
    "text",
    [
        "1 -2 3",
        "SAT\n1 -2 3 0\n",
        "c solved\ns SATISFIABLE\nv 1 -2\nv 3 0\n",
        '{"version": 1, "assignment": [1, -2, 3]}',
        "1\n-2\n3\n",
        "1,-2,3",
        "1;\N{MINUS SIGN}2;3;",
        "[1, -2, 3]\n",
        "[1,\n -2,\n 3,\n]",
        "[[1, -2, 3, 0]]",
        "(1, -2, 3)",
        "['1', '-2', '3']",
        "{1, -2, 3}",
        "True\n[1, -2, 3]\n",
        "True [1, -2, 3]\n",
        "(True, [1, -2, 3])\n",
        "Model: 1 -2 3",
        "Answer: 1 -2 3",
        "s OPTIMUM FOUND\nv 1 -2 3\n",
        "model = [1, -2, 3]",
        "Values: [1, -2, 3]",
        "[ 1 -2  3]",
        "array([ 1, -2,  3], dtype=int32)",
        "[np.int64(1), np.int64(-2), np.int64(3)]",
    ],
)
@pytest.mark.filterwarnings("error")
def test_assignments_as_solvers_and_python_print_them(text):
    assert dimacs.parse_assignment(text, "f") == [1, -2, 3]


@pytest.mark.parametrize(
    "text",
    [
        "s SATISFIABLE\nv 1 -2\nv 3 0\ns SATISFIABLE\nv -1 -2\nv 3 0\ns UNSATISFIABLE\n",
        "s SATISFIABLE\nv 1 -2 3 0\ns SATISFIABLE\nv 1 2 3 0\ns SOLUTIONS 2\n",
        "c Answer: 1\nv 1 -2 3 0\nc Answer: 2\nv 1 2 3 0\ns SATISFIABLE\n",
        "SAT\n1 -2 3\nSAT\n1 2\n",
        "Answer: 1\n1 -2\n3\nAnswer: 2\n1 2\n3\nSATISFIABLE\n",
        "Solution 1: 1 -2 3\nSolution 2: 1 2 3\n",
        "Model #1:\n[1, -2, 3]\nModel #2:\n[1, 2, 3]\n",
        "1 -2 3\n-1 2 3\n",
        "[1, -2, 3]\n[-1, 2, 3]\n",
        "[[1, -2, 3], [-1, 2, 3]]",
    ],
)
def test_of_several_models_the_first_is_taken_with_a_warning(text):
    with pytest.warns(tiltdrain.TiltdrainWarning, match="f holds several models; the first"):
        assert dimacs.parse_assignment(text, "f") == [1, -2, 3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("s UNSATISFIABLE\n", "line 1: the solver says UNSATISFIABLE"),
        ("False\nNone\n", "line 1: the solver says False"),
        ("(False, None)\n", "line 1: the solver says False"),
        ("(True, False)\n", "'True' is not a literal"),
        ("[1, -2, 3", "not closed"),
        ("1,(2),3", "bracket opens among"),
        ("[1, 0, 1]", "0 is no literal"),
        ("[True, False]", "'True' is not a literal"),
        ("[1.0, -2.0]", "'1.0' is not a literal"),
        ("[1 -2 ... 3]", "'...' is not a literal"),
    ],
)
def test_what_is_no_assignment_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        dimacs.parse_assignment(text, "f")


def test_a_long_assignment_is_wrapped_between_literals():
    literals = [-variable for variable in range(1, 200)]
    text = dimacs.assignment_text(literals)
    assert max(map(len, text.splitlines())) <= 78
    assert dimacs.parse_assignment(text, "f") == literals


@pytest.mark.filterwarnings("error")
def test_real_files_read_as_pysat_reads_them(corpus):
    for path in (corpus / "cnf").glob("*.cnf"):
        other = CNF(from_string=path.read_text().split("%")[0])
        assert tiltdrain.read_cnf(path) == Formula(other.clauses)
