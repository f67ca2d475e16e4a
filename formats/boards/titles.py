"""Telling a title above a grid from a first row with a mistake in it. Skipping such a row would shift the board."""

import re

from tiltdrain.formats.boards.source import Line, Source

MAX_TITLE_LENGTH = 2000


def looks_like_prose(text: str, symbols: str) -> bool:
    """Whether a line has a word, or a majority of characters, that cannot be made of a grid's symbols."""
    known = set(symbols.upper() + symbols.lower())
    visible = re.sub(r'[\s,;"]', "", text[:MAX_TITLE_LENGTH])
    if 2 * sum(character not in known for character in visible) > len(visible):
        return True
    return any(set(word) - known for word in re.findall(r"[^\W\d_]{3,}", text[:MAX_TITLE_LENGTH]))


def below_title(source: Source, lines: list[Line], symbols: str) -> list[Line]:
    """The lines from the first that is, or may be meant as, a row of these symbols."""
    start = next((i for i, line in enumerate(lines) if not looks_like_prose(line.text, symbols)), None)
    if start is None:
        return lines
    width = len(lines[start].text.strip())
    for index, line in enumerate(lines[:start]):
        text = line.text.strip()
        first = text.split()[0]
        is_word = re.fullmatch(r"[^#.]*[^\W\d_]{2}[^#.]*", first[:MAX_TITLE_LENGTH]) and width > 2
        if len(first) == width and not is_word:  # a damaged row, or one with a remark after it
            return lines[index:]
        if len(text) == width:
            source.warn(f"line {line.number} is as long as a row, but was skipped as a title")
    return lines[start:]
