"""Playing a script of moves on a configuration."""

import numpy as np

from tiltdrain.tilt.moving.move_text import ACT, EVERYWHERE, Script
from tiltdrain.tilt.moving.tracks import SLIDE, Motion, Numbers, Tracks

_WORK_BETWEEN_INTERRUPTS = 50_000_000  # Ctrl-C is noticed only between compiled calls
_CROWD = 10_000  # particles; with fewer, following each is as fast as sweeping the grid


class Player:
    """Marked pixels act before the first move and after each one or, if `manual`, only where the script says so."""

    def __init__(self, tracks: Tracks, motion: Motion, *, fill: bool = False, manual: bool = False) -> None:
        self._tracks, self._motion, self._fill = tracks, motion, fill
        self._acting = tracks.marked[:0] if manual else tracks.marked
        self._sources = self._acting if fill else tracks.marked[:0]
        self._stays = np.ones(tracks.size, np.uint8)
        self._stays[self._acting] = 0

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
        from tiltdrain.tilt.moving import grid_tilting, loops  # they load numba

        tracks, count = self._tracks, len(particles)
        script = script ^ np.array([self._motion.reverse, 0, 0])
        is_crowded = count >= max(_CROWD, tracks.board.free.size // 16) and len(script) >= 8
        if is_crowded and self._motion.rule == SLIDE and (script[:, 2] == EVERYWHERE).all():
            return grid_tilting.tilt_grid(tracks, particles, script[:, 0].tolist(), self._acting, self._fill)
        room, after, tally = np.zeros((3, tracks.size + 1), np.uint32)
        room[:count] = particles
        stride = _WORK_BETWEEN_INTERRUPTS // (tracks.size + 1)
        for start in range(0, max(1, len(script)), stride):
            part = script[start : start + stride]
            count = loops.play(
                tracks.lanes,
                self._motion.rule,
                part,
                tracks.lines,
                self._stays,
                self._sources,
                room,
                count,
                after,
                tally,
            )
        return room[:count]
