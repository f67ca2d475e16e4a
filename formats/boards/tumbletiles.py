"""The XML files of the TumbleTiles simulator: concrete tiles are walls, all others are particles."""

import re
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl, Locator

import numpy as np

from tiltdrain.formats.boards.character_grids import board_from_masks
from tiltdrain.formats.boards.format import HIDDEN_PARTICLES, PARTICLES, Format
from tiltdrain.formats.boards.source import Source
from tiltdrain.formats.text_input import MAX_STRUCTURED_BYTES, require_bytes
from tiltdrain.tilt.board import Board, Pixel, grids_of, require_size
from tiltdrain.tilt.cells import mask_of, pixels_in
from tiltdrain.tilt.errors import InputError

_MAX_DEPTH = 32
_CONCRETE_COLOUR, _PARTICLE_COLOUR = "686868", "85AFCD"
_SIDES = ("North", "South", "East", "West")
# What a tile has besides its place and kind: the user's word for it, and the values that say nothing.
_EXTRAS = {
    **{f"{side.lower()}glue": ("glues", ("", "0", "none")) for side in _SIDES},
    "color": ("colours", ("", _CONCRETE_COLOUR, _PARTICLE_COLOUR.lower())),
    "label": ("labels", ("", "0", "none")),
}
_GLUES = "".join(f"<{side}Glue>0</{side}Glue>" for side in _SIDES)
_TILE = (
    '<Tile><Location x="{}" y="{}" /><Color>{}</Color>' + _GLUES + "<Concrete>{}</Concrete><Label>0</Label></Tile>\n"
)


class _Tiles(ContentHandler):
    """Collects the tiles as they stream by. Names may be in any letter case."""

    def __init__(self) -> None:
        super().__init__()
        self.size: Pixel | None = None
        self.concrete: list[Pixel] = []
        self.particles: list[Pixel] = []
        self.left_out: set[str] = set()
        self._path: list[str] = []
        self._place: Pixel | None = None
        self._kind = self._text = ""

    def setDocumentLocator(self, locator: Locator) -> None:
        self._position = locator

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self._path.append(name.lower())
        self._text = ""
        if self._path[0] != "tileconfiguration":
            raise self._error(f"this XML is no TumbleTiles file: it starts with <{name:.40}>, not <TileConfiguration>")
        if len(self._path) > _MAX_DEPTH:
            raise self._error("the XML is nested too deeply")
        match self._path[1:]:
            case ["boardsize"]:
                if self.size is not None:
                    raise self._error("a second <BoardSize>")
                self.size = self._pair(name, attrs, "width", "height")
                require_size(*self.size)
            case ["tiledata", "tile"]:
                self._place, self._kind = None, ""
            case ["tiledata", "tile", "location"]:
                self._place = self._pair(name, attrs, "x", "y")
            case [section, _] if section not in ("tiledata", "gluefunction", "previewtiles"):
                self.left_out.add("further sections")

    def characters(self, content: str) -> None:
        self._text = (self._text + content.strip().lower())[:40]

    def endElement(self, name: str) -> None:
        match self._path[1:]:
            case ["tiledata", "tile", "concrete"]:
                self._kind += self._text
            case ["tiledata", "tile", extra] if extra in _EXTRAS:
                what, blank = _EXTRAS[extra]
                if self._text not in blank:
                    self.left_out.add(what)
            case ["tiledata", "tile"]:
                if self._place is None:
                    raise self._error("a <Tile> has no <Location>")
                if self._kind not in ("true", "false", ""):
                    raise self._error(f"<Concrete> must be True or False, not {self._kind!r:.40}")
                (self.concrete if self._kind == "true" else self.particles).append(self._place)
        self._path.pop()

    def _pair(self, name: str, attrs: AttributesImpl, first: str, second: str) -> Pixel:
        given = {key.lower(): value.strip() for key, value in attrs.items()}
        for key in (first, second):
            if not re.fullmatch("[0-9]{1,18}", given.get(key, "")):
                raise self._error(f"<{name}> needs a whole number, 0 or more, as {key}, not {given.get(key)!r:.40}")
        return int(given[first]), int(given[second])

    def _error(self, cause: str) -> InputError:
        return InputError(f"line {self._position.getLineNumber()}: {cause}")


def recognises(source: Source) -> bool:
    return re.match(r"\s*+<[?!A-Za-z]", source.text) is not None


def read(source: Source) -> Board:
    tiles = _parsed(source.text)
    if tiles.size is None or 0 in tiles.size:
        raise InputError("a TumbleTiles file needs a <BoardSize> with a width and a height of 1 or more")
    blank = Board(np.ones(tiles.size[::-1], np.bool_))
    concrete, particle = mask_of(blank, tiles.concrete, "the tile at"), mask_of(blank, tiles.particles, "the tile at")
    for x, y in pixels_in(blank, concrete & particle)[:1]:
        raise InputError(f"there is both a concrete and a loose tile at {x},{y}")
    source.left_out.extend(sorted(tiles.left_out))
    return board_from_masks(~concrete, particle=particle)


def _parsed(text: str) -> _Tiles:
    from defusedxml import DefusedXmlException
    from defusedxml.sax import parseString

    require_bytes(len(text), MAX_STRUCTURED_BYTES)
    tiles = _Tiles()
    # The text is decoded already, so a declared encoding no longer holds.
    undeclared = re.sub(r"\A\s*<\?xml[^>]*>", lambda found: "\n" * found[0].count("\n"), text, flags=re.IGNORECASE)
    try:
        parseString(undeclared.encode(errors="replace"), tiles)
    except SAXParseException as error:
        place = f"line {error.getLineNumber()}, column {(error.getColumnNumber() or 0) + 1}"
        raise InputError(f"{place}: not valid XML: {error.getMessage()}") from None
    except DefusedXmlException:
        raise InputError("XML entities and outside references are refused; remove the <!DOCTYPE>") from None
    return tiles


def encode(board: Board) -> bytes:
    concrete, particle = ~board.free, grids_of(board).particle
    require_bytes(int((concrete | particle).sum()) * (len(_TILE) + 16), MAX_STRUCTURED_BYTES)
    tiles = (
        _TILE.format(x, y, colour, is_concrete)
        for mask, colour, is_concrete in ((concrete, _CONCRETE_COLOUR, True), (particle, _PARTICLE_COLOUR, False))
        for y, x in np.argwhere(mask).tolist()
    )
    return (
        f'<TileConfiguration>\n<BoardSize height="{board.height}" width="{board.width}" />\n'
        f"<GlueFunction />\n<PreviewTiles />\n<TileData>\n{''.join(tiles)}</TileData>\n</TileConfiguration>\n"
    ).encode()


FORMATS = [Format("tumbletiles", read, recognises, encode, (".xml",), (PARTICLES, HIDDEN_PARTICLES))]
