"""Playing a script of moves on a configuration."""

import numpy as np

from tiltdrain.tilt.move_text import ACT, Script
from tiltdrain.tilt.tracks import Motion, Numbers, Tracks

_WORK_BETWEEN_INTERRUPTS = 50_000_000  # Ctrl-C is noticed only between compiled calls


class Player:
    """Marked pixels act before the first move and after each one or, if `manual`, only where the script says so."""

    def __init__(self, tracks: Tracks, motion: Motion, *, fill: bool = False, manual: bool = False) -> None:
        self._tracks, self._motion, self._fill = tracks, motion, fill
        acting = tracks.marked[:0] if manual else tracks.marked
        self._sources = acting if fill else acting[:0]
        self._stays = np.ones(tracks.size, np.int64)
        self._stays[acting] = 0

    def play(self, particles: Numbers, script: Script) -> Numbers:
        start = 0
        for at in np.flatnonzero(script[:, 0] == ACT).tolist():
            particles = self._tilt(particles, script[start:at])
            acting = self._tracks.numbers([script[at, 1:].tolist()], "the sink or source")
            particles = particles[particles != acting[0]]
            if self._fill:
                particles = np.append(particles, acting)
            start = at + 1
        return self._tilt(particles, script[start:])

    def _tilt(self, particles: Numbers, script: Script) -> Numbers:
        from tiltdrain.tilt import moving_loops  # loads numba

        tracks, count = self._tracks, len(particles)
        room = np.empty(tracks.size, np.uint32)
        room[:count] = particles
        script = script ^ np.array([self._motion.reverse, 0, 0])
        stride = _WORK_BETWEEN_INTERRUPTS // (tracks.size + 1)
        for start in range(0, max(1, len(script)), stride):
            part = script[start : start + stride]
            count = moving_loops.play(
                tracks.lanes, self._motion.rule, part, tracks.lines, self._stays, self._sources, room, count
            )
        return room[:count]
