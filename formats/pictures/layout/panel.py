"""One picture of a board while it is being laid out, and the printed sizes that all its layers share."""

from dataclasses import dataclass, field

from tiltdrain.formats.pictures.content import Content
from tiltdrain.formats.pictures.layout.ground import Ground
from tiltdrain.formats.pictures.layout.marks import Mark
from tiltdrain.formats.pictures.shapes import Shape

# In points
FRAME = 4.0  # of wall around the board
FONT, SMALLEST_TEXT = 8.0, 6.6
CLEAR_CELL = 4.0  # in a smaller one, nothing but its colour can be made out


@dataclass
class Panel:
    """The board's cells begin at (0, 0). `above` and `below` are the room that labels take beyond its frame."""

    content: Content
    ground: Ground
    points_per_unit: float
    for_zooming: bool = False  # it is read on a screen, so what is tiny may stay so
    shapes: list[Shape] = field(default_factory=list)
    legend: dict[str, Mark] = field(default_factory=dict)
    above: float = 0
    below: float = 0

    @property
    def point(self) -> float:
        """In scene units."""
        return 1 / self.points_per_unit

    @property
    def unscaled_pixel(self) -> float:
        """The side of a pixel of the board before scaling, in scene units."""
        return self.content.scale / self.ground.step

    @property
    def line_width(self) -> float:
        hairline = 0.3 * self.point
        return max(min(0.12, self.point), hairline if self.unscaled_pixel < 1 else min(0.3, hairline))
