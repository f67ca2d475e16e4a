"""The pixels inside a picture's window, at any scale, without building a scaled board that is too large."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tiltdrain.formats.pictures.content import MAX_SHOWN, Content
from tiltdrain.tilt.board import MAX_CELLS, Grids, Mask, grids_of

COARSE_SIDE = 2048  # cells along a window that is too large to show each pixel


class View(NamedTuple):
    """Each cell stands for `step` × `step` pixels. If that is more than one, the result's obstacles are not in it."""

    grids: Grids
    step: int
    failing: tuple[Mask, Mask] | None
    rows: NDArray[np.int64]  # of the board before scaling, for each row of cells
    columns: NDArray[np.int64]

    def of(self, unscaled: NDArray[Any]) -> NDArray[Any]:
        """An array that is shaped like the board before scaling, as it lies under the cells."""
        return unscaled.take(self.rows, axis=0).take(self.columns, axis=1)


def has_view(content: Content) -> bool:
    """A polygon may be too large for pixels even before scaling."""
    return content.board.width * content.board.height <= MAX_CELLS


def view_of(content: Content) -> View:
    window, whole, scale, step = content.window, content.whole, content.scale, _step(content)
    left, top = window.left - whole.left, window.top - whole.top
    rows, columns = _sampled(top, window.height, step, scale), _sampled(left, window.width, step, scale)
    if content.has_pixels:
        board, part = content.final_board(), np.s_[top : top + window.height, left : left + window.width]
        failing = content.failing_pixels(board)
        shown = None if failing is None else (failing[0][part], failing[1][part])
        return View(Grids(*(grid[part] for grid in grids_of(board))), 1, shown, rows, columns)
    view = View(grids_of(content.board), step, None, rows, columns)
    grids = Grids(*map(view.of, view.grids))
    grids.wall_right[:, np.diff(columns, append=columns[-1]) == 0] = False
    grids.wall_below[np.diff(rows, append=rows[-1]) == 0] = False
    if step == 1:
        blocked = content.filled_in(window)
        for x, y in content.obstacles:
            if 0 <= x - window.left < window.width and 0 <= y - window.top < window.height:
                blocked[y - window.top, x - window.left] = True
        grids.obstacle[blocked], grids.free[blocked], grids.sink[blocked] = True, False, False
    return view._replace(grids=grids)


def _step(content: Content) -> int:
    window, scale = content.window, content.scale
    if content.has_pixels or window.width * window.height <= MAX_SHOWN:
        return 1
    if not any(length % scale for length in window):
        return scale  # scaling changes no shape, so the board is shown as it is
    return min(scale, -(-max(window.width, window.height) // COARSE_SIDE))


def _sampled(start: int, length: int, step: int, scale: int) -> NDArray[np.int64]:
    """In Python's integers, since a scaled coordinate may not fit in 64 bits."""
    last = start + length - 1
    return np.array([min(first + step // 2, last) // scale for first in range(start, last + 1, step)], np.int64)
