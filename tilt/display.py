"""Lets boards and results show themselves in a notebook, though drawing lives in a higher layer."""

from collections.abc import Callable
from typing import Any, ClassVar


class Displayable:
    _to_svg: ClassVar[Callable[[Any], str | None] | None] = None

    def _repr_svg_(self) -> str | None:
        return Displayable._to_svg(self) if Displayable._to_svg else None
