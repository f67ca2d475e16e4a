"""A benchmark as LaTeX tables that fit the text of a plain article, whatever the boards are called."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from itertools import groupby

from tiltdrain.jobs.bench.rows import Row
from tiltdrain.jobs.bench.summary import groups_of, latest, text_of

Record = dict[str, str]  # a line's cells by heading; the first is a name that a user chose

# How many ems of each font fit across the text, in the tightest of the article's 10, 11 and 12 pt.
_ROOM = {"small": 35.0, "footnotesize": 38.0, "scriptsize": 42.0, "tiny": 47.0}
_COLUMN_GAP, _TYPEWRITER = 0.8, 0.525  # ems
_NARROW, _WIDE = dict.fromkeys(" .,-fijlrst", 0.4), dict.fromkeys("+mw≥", 0.85)  # all else is at most 0.56 em
_NAME_LINE = 48  # letters of a name that has a line to itself

_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u0306\u030c\u0304\u0327", "`'^~\"uv=c", strict=True))
_LETTERS = {"ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ø": "o", "Ø": "O"}


def tables(rows: Sequence[Row]) -> str:
    groups = groups_of(rows)
    keys = ("family", "size", "scale", "method")

    def chosen(records: list[Record], *headings: str) -> list[Record]:
        return [{heading: record[heading] for heading in (*keys, *headings)} for record in records]

    rated = [group.cells() for group in groups if group.ratios]
    files = [row for row in latest(rows) if row.size is None]
    parts = [
        r"% Written by tiltdrain. Needs \usepackage{booktabs,longtable}; include it with \input.",
        _table(
            "Runs, those that proved their answer optimal, those that failed, and the median time in seconds.",
            "times",
            chosen([group.cells() for group in groups], "runs", "proven", "failed", "median s"),
        ),
        _table(
            "Obstacles placed, divided by the optimum, over the boards that have such a ratio. An interval means that "
            "an optimum is open.",
            "ratios",
            chosen(rated, "ratios", "mean ratio", "worst"),
        ),
        _table("Obstacles placed on each board, the run's lower bound, and its time.", "boards", _runs(files)),
    ]
    return "\n".join(filter(None, parts)) + "\n"


def _runs(rows: Sequence[Row]) -> list[Record]:
    with_folder = len({row.family for row in rows}) > 1
    ordered = sorted(rows, key=lambda row: (row.family, row.board, row.scale))
    return [{"board": f"{row.family}/" * with_folder + row.board, **_figures(row)} for row in ordered]


def _figures(row: Row) -> Record:
    return {
        "scale": str(row.scale),
        "method": str(row.method),
        "placed": "failed" if row.job.state == "failed" else "–" if row.objective is None else str(row.objective),
        "bound": "–" if row.lower_bound is None else str(row.lower_bound),
        "ratio": text_of(row.ratio),
        "seconds": "–" if row.runtime is None else f"{row.runtime:.3f}",
    }


def _table(caption: str, label: str, records: list[Record]) -> str:
    """Names stand in the first column if there is room, and else on a line above their figures."""
    if not records:
        return ""
    first, *headings = [name for name in records[0] if name != "size" or any(line[name] != "–" for line in records)]
    figures = sum(_COLUMN_GAP + max(map(_ems, (name, *(line[name] for line in records)))) for name in headings)
    names = max(_ems(first), *(_TYPEWRITER * len(_spelled(line[first])) for line in records))
    in_column = figures + names <= _ROOM["footnotesize"]
    font = next((font for font, room in _ROOM.items() if figures + names * in_column <= room + _COLUMN_GAP), "tiny")
    shown = [first] * in_column + headings
    body: list[str] = []
    for name, lines in groupby(records, lambda line: line[first]):
        body += [r"\addlinespace"] * bool(body)
        if not in_column:
            for piece in textwrap.wrap(_spelled(name), _NAME_LINE):
                body.append(rf"\multicolumn{{{len(shown)}}}{{@{{}}l@{{}}}}{{\rlap{{{as_text(piece)}}}}} \\*")
        lead = [as_text(name)] * in_column
        for line in lines:
            body.append(" & ".join([*lead, *(_figure(line[heading]) for heading in headings)]) + r" \\")
    head = [r"\toprule", " & ".join(shown) + r" \\", r"\midrule"]
    alignment = "".join("l" if heading in (first, "method") else "r" for heading in shown)
    return "\n".join(
        [
            rf"\par\begingroup\{font}\setlength{{\tabcolsep}}{{{_COLUMN_GAP / 2}em}}",
            rf"\begin{{longtable}}{{@{{}}{alignment}@{{}}}}",
            rf"\caption{{{caption}}}\label{{tab:bench-{label}}}\\",
            *(*head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot"),
            *body,
            r"\end{longtable}",
            r"\endgroup",
        ]
    )


def _ems(text: str) -> float:
    return sum(0.5 if letter in "0123456789–" else _NARROW.get(letter) or _WIDE.get(letter, 0.56) for letter in text)


def _figure(text: str) -> str:
    return text.replace("–", "--").replace("≥ ", r"$\geq$\,").replace("_", r"\_")


def as_text(name: str) -> str:
    """In typewriter type, the one font that has every ASCII character in each of LaTeX's encodings."""
    letters = "".join(_letter(letter) or "" for letter in _spelled(name))
    return r"\texttt{" + re.sub(r"([-,])(?=\1)", r"\1{}", letters) + "}"  # braces keep two from becoming a ligature


def _spelled(name: str) -> str:
    """What pdflatex cannot print without further packages is shown by its code."""
    return "".join(
        letter if _letter(letter) else f"<U+{ord(letter):04X}>" for letter in unicodedata.normalize("NFC", name)
    )


def _letter(letter: str) -> str | None:
    if letter.isascii() and letter.isprintable():
        return letter if letter.isalnum() or letter in " .,-+()/=@" else rf"{{\symbol{{{ord(letter)}}}}}"
    if letter in _LETTERS:
        return rf"{{\{_LETTERS[letter]}}}"
    base, *accents = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        dotless = rf"\{base}" if base in "ij" else base
        return rf"{{\{_ACCENTS[accents[0]]}{{{dotless}}}}}"
    return None
