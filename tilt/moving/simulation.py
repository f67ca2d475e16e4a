"""A run of moves on a configuration."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tiltdrain.tilt.board import Board, Mask, Pixel, board_from_grids, grids_of
from tiltdrain.tilt.display import Displayable
from tiltdrain.tilt.errors import InputError, option
from tiltdrain.tilt.moving.move_text import ACT, EVERYWHERE, Script, move_name
from tiltdrain.tilt.moving.playing import Player
from tiltdrain.tilt.moving.tracks import Motion, Tracks
from tiltdrain.tilt.results import RESULT_VERSION


def holding(board: Board, particles: Mask) -> Board:
    return board_from_grids(grids_of(board)._replace(particle=particles), board.origin)


@dataclass(frozen=True, kw_only=True)
class Simulation(Displayable):
    """A run of moves, as `simulate` gives it.

    Attributes:
        start: The board with its particles before the first move.
        board: The board with its particles after the last move.
        model: The name of the model.
        fill: Whether the marked pixels acted as sources, and not as sinks.
        manual: Whether they acted only where the moves said so.
    """

    start: Board
    board: Board
    model: str
    fill: bool
    manual: bool
    _script: Script = field(repr=False, compare=False)

    def __repr__(self) -> str:
        return f"<Simulation: {self.length:,} {self.model} moves, leaving {self.count:,} particles>"

    @property
    def length(self) -> int:
        """The number of moves."""
        return len(self._script)

    @property
    def particles(self) -> list[Pixel]:
        """The particles after the last move."""
        return self.board.particles

    @property
    def count(self) -> int:
        """The number of particles after the last move."""
        return int(np.count_nonzero(grids_of(self.board).particle))

    def to_json(self) -> dict[str, Any]:
        """The object that `simulate --json` prints."""
        return {
            "version": RESULT_VERSION,
            "model": self.model,
            "length": self.length,
            "count": self.count,
            "particles": [list(pixel) for pixel in self.particles],
        }

    def _snapshots(self, most: int) -> Iterator[tuple[int, str, Mask]]:
        """Evenly spaced states from the first to the last: the moves so far, the latest of them, and the particles."""
        tracks = Tracks(self.start)
        player = Player(tracks, Motion.of(self.model), fill=self.fill, manual=self.manual)
        particles, done = tracks.numbers_in(grids_of(self.start).particle), 0
        for until in np.linspace(0, self.length, min(most, self.length + 1)).round().astype(int).tolist():
            particles, done = player.play(particles, self._script[done:until]), until
            yield done, move_name(*self._script[done - 1].tolist()) if done else "", tracks.mask(particles)


def run_script(tracks: Tracks, start: Mask, script: Script, *, model: str, fill: bool, manual: bool) -> Simulation:
    motion, acts = Motion.of(model), script[:, 0] == ACT
    if not motion.intervals and (script[~acts, 2] != EVERYWHERE).any():
        raise InputError(f"the moves have intervals, which {model} has not; use the model {model}_I")
    if acts.any() and not manual:
        raise InputError(f"the moves say when sinks or sources act (S[x,y]); that needs {option('manual', True)}")
    marked = set(tracks.board.sinks) if acts.any() else set()
    for x, y in np.unique(script[acts, 1:], axis=0).tolist():
        if (x, y) not in marked:
            raise InputError(f"in the moves, S[{x},{y}] names no {'source' if fill else 'sink'}")
    final = Player(tracks, motion, fill=fill, manual=manual).play(tracks.numbers_in(start), script)
    before, after = holding(tracks.board, start), holding(tracks.board, tracks.mask(final))
    return Simulation(start=before, board=after, model=model, fill=fill, manual=manual, _script=script)
