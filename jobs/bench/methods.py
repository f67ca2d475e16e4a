"""The methods that a benchmark compares: a back end or `approx`, and modifiers, as in `approx+improve`."""

from dataclasses import dataclass
from typing import Self

from tiltdrain.jobs.job import Json
from tiltdrain.solver.backends.registry import BACKENDS
from tiltdrain.tilt.errors import InputError

CONSTRAINTS = ("connected", "no-new-holes")
_MODIFIERS = {"approx": ("improve", "connected"), **dict.fromkeys(BACKENDS, CONSTRAINTS)}


@dataclass(frozen=True)
class Method:
    base: str
    modifiers: tuple[str, ...]

    @classmethod
    def parse(cls, text: str) -> Self:
        base, *given = (word.strip() for word in text.lower().split("+"))
        if base not in _MODIFIERS:
            raise InputError(f"there is no method {base!r}; choose from {', '.join(_MODIFIERS)}")
        allowed = _MODIFIERS[base]
        for modifier in given:
            if modifier not in allowed:
                raise InputError(f"the method {base} takes +{' and +'.join(allowed)}, not +{modifier}")
        return cls(base, tuple(modifier for modifier in allowed if modifier in given))

    def __str__(self) -> str:
        return "+".join((self.base, *self.modifiers))

    @property
    def is_exact(self) -> bool:
        return self.base != "approx"

    @property
    def constraints(self) -> frozenset[str]:
        return frozenset(self.modifiers).intersection(CONSTRAINTS)

    def guarantee(self, scale: int) -> int | None:
        """The approximation's proven ratio, where it places obstacles."""
        if self.is_exact or scale < 3:
            return None
        return (4 if scale == 3 else 6) + ("connected" in self.modifiers)

    def options(self, *, scale: int, seed: int, threads: int) -> Json:
        exact = {"backend": self.base, "threads": threads} if self.is_exact else {}
        return {"scale": scale, "seed": seed, **exact, **{name.replace("-", "_"): True for name in self.modifiers}}
