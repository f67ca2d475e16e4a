"""Finding equally spaced lines that a picture's edges lie on.

A profile says how much edge there is at each position along an axis. Position k is the left side of image pixel k.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]

MIN_PITCH = 2
_MAX_CANDIDATES = 24
_MIN_COHERENCE = 0.25  # that of lines 0.42 cells wide
_EXPLAINED = 0.95  # the rest of the edges may belong to marks and labels
_MAX_REACH = 0.27  # in cells; walls of half a cell are the blocks of a finer grid
_MAX_CHANCE = 0.02
_MAX_ASPECT = 8
_LINES_TO_STAND_ALONE = 6


class Lattice(NamedTuple):
    """Lines at `offset` + i × `pitch`. The edges lie within `reach` of them, since a drawn line has two."""

    pitch: float
    offset: float
    reach: float
    lines_used: int

    def lines(self, length: int) -> Floats:
        """Those that lie in the picture, or would but for being cut off."""
        slack = self.reach + 0.75
        first, last = math.ceil((-slack - self.offset) / self.pitch), (length + slack - self.offset) // self.pitch
        return self.offset + self.pitch * np.arange(first, last + 1, dtype=np.float64)

    def fills(self, length: int) -> bool:
        lines = self.lines(length)
        return len(lines) > 1 and max(lines[0], length - lines[-1]) <= self.reach + 0.75


def lattice_pairs(across: Floats, down: Floats) -> list[tuple[Lattice, Lattice]]:
    """The lattices along x and y that fit too well for chance, the coarsest first."""
    if not across.any() or not down.any():
        return []
    pairs = []
    for pitch in _pitches([across, down]):
        if (x := _fitted(across, pitch)) and (y := _fitted(down, pitch)) and _is_telling([x, y], [across, down]):
            pairs.append((x, y))
    (xs, few_xs), (ys, few_ys) = _alone(across), _alone(down)
    oblong = [*product(xs, ys), *product(xs, few_ys), *product(few_xs, ys)]
    pairs += [(x, y) for x, y in oblong if 1 / _MAX_ASPECT < x.pitch / y.pitch < _MAX_ASPECT]
    # Of two pairs that are about the same, the one that fits closer.
    return sorted(pairs, key=lambda pair: -math.prod(axis.pitch - axis.reach / 4 for axis in pair))


def _alone(profile: Floats) -> tuple[list[Lattice], list[Lattice]]:
    """For cells that are not square: the lattices that stand alone, and those that need such a one across them."""
    found = (_fitted(profile, pitch) for pitch in _pitches([profile]))
    telling = [one for one in found if one and _is_telling([one], [profile])]
    many = [one for one in telling if one.lines_used >= _LINES_TO_STAND_ALONE]
    return many[:3], [one for one in telling if one.lines_used < _LINES_TO_STAND_ALONE][:1]


def _pitches(profiles: Sequence[Floats]) -> list[float]:
    """Where the edges of all profiles are in step, by their Fourier transform; the largest first."""
    longest = max(map(len, profiles))
    size = 1 << (32 * longest).bit_length() if longest < 2**15 else 4 * longest
    coherence = np.minimum.reduce([np.abs(np.fft.rfft(profile, size)) / profile.sum() for profile in profiles])
    coherence = np.append(coherence, coherence[-2])  # so that the pitch 2 can be a peak
    middle = coherence[1:-1]
    peaks = np.flatnonzero((middle > coherence[:-2]) & (middle >= coherence[2:]) & (middle > _MIN_COHERENCE)) + 1
    peaks = peaks[size / peaks <= min(map(len, profiles))]
    # A picture with few edges has many weak peaks, which must not crowd out the strong ones.
    strongest = peaks[np.argsort(-coherence[peaks])[: 4 * _MAX_CANDIDATES]]
    return [size / peak for peak in sorted({*peaks[:_MAX_CANDIDATES].tolist(), *strongest.tolist()})]


def _fitted(profile: Floats, pitch: float) -> Lattice | None:
    at = np.flatnonzero(profile)
    weights = profile[at]
    phase = weights @ np.exp(2j * np.pi * at / pitch)
    if abs(phase) < _MIN_COHERENCE * weights.sum():
        return None
    offset = float(np.angle(phase)) / (2 * np.pi) * pitch
    line = np.round((at - offset) / pitch)
    distance = np.abs(at - offset - line * pitch)
    order = np.argsort(distance)
    reach = float(distance[order][np.searchsorted(np.cumsum(weights[order]), _EXPLAINED * weights.sum())])
    if reach > _MAX_REACH * pitch or pitch < MIN_PITCH:
        return None
    return Lattice(pitch, offset, reach, len(np.unique(line[distance <= reach + 0.5])))


def _is_telling(lattices: Sequence[Lattice], profiles: Sequence[Floats]) -> bool:
    """Whether edges at random places would hardly fit some lattice as well. Offsets and pitch are free to choose."""
    log_chance, evidence, trials = 0.0, 0, 1.0
    for lattice, profile in zip(lattices, profiles, strict=True):
        band = max(2 * lattice.reach, 1.0)
        hits = lattice.lines_used - 1
        if lattice.fills(len(profile) - 1):  # the picture's own sides count as edges
            hits = min(hits + 2, len(lattice.lines(len(profile) - 1)) - 1)
        log_chance += hits * math.log(band / lattice.pitch)
        evidence, trials = evidence + hits, max(trials, len(profile) / lattice.pitch)
    return evidence > 3 and log_chance + math.log(trials * lattices[0].pitch / band) < math.log(_MAX_CHANCE)
