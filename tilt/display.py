"""How boards and results show themselves: briefly as text, and as a picture in a notebook."""

from collections.abc import Callable
from typing import Any, ClassVar


class Displayable:
    # Drawing lives in a higher layer, which puts its function here.
    _to_svg: ClassVar[Callable[[Any], str | None] | None] = None

    def _repr_svg_(self) -> str | None:
        return Displayable._to_svg(self) if Displayable._to_svg else None


def abridged(value: object, most: int = 60) -> str:
    """Its repr, cut short if that is long."""
    text = repr(value[:most] if isinstance(value, str | list) else value)
    return text if len(text) <= most else f"{text[:most]}..."
