// The board as the page edits it: one byte of flags for each cell, in reading order.

export const FREE = 1;
export const SINK = 2;
export const OBSTACLE = 4; // stands on a free cell, so that taking it away restores what was there
export const WALL_RIGHT = 8;
export const WALL_BELOW = 16;
export const KEEP_OUT = 32;

const LONGEST_SIDE = 16384; // what every browser's canvas can hold
const MOST_CELLS = 2048 * 2048;
const FLAGS_OF = { "#": 0, ".": FREE, o: FREE, S: FREE | SINK, X: FREE | OBSTACLE };

export const isOpen = (flags) => (flags & (FREE | OBSTACLE)) === FREE;

export const canShow = (width, height) => Math.max(width, height) <= LONGEST_SIDE && width * height <= MOST_CELLS;

function requireShowable(width, height) {
  if (canShow(width, height)) return;
  const limit = `as many as 2048 × 2048, and ${LONGEST_SIDE} a side`;
  throw new Error(`the board is ${width} × ${height} cells; the page shows ${limit}`);
}

/** Never changed once it is shown: an edit makes a new one, so that undo and caches can rely on identity. */
export class Board {
  /** `costs` is null while every pixel costs 1. */
  constructor(width, height, cells, costs = null) {
    requireShowable(width, height);
    Object.assign(this, { width, height, cells, costs });
  }

  static fromJson({ rows, walls = [] }) {
    const width = rows[0].length;
    const board = new Board(width, rows.length, new Uint8Array(width * rows.length));
    rows.forEach((row, y) => {
      for (let x = 0; x < width; x++) board.cells[y * width + x] = FLAGS_OF[row[x]];
    });
    return board.withWalls(walls);
  }

  toJson(particles = null) {
    const { width, height, cells } = this;
    const letter = (cell) => {
      if (!isOpen(cells[cell])) return cells[cell] & OBSTACLE ? "X" : "#";
      if (cells[cell] & SINK) return "S";
      return particles?.[cell] ? "o" : ".";
    };
    const rows = [];
    for (let y = 0; y < height; y++) rows.push(Array.from({ length: width }, (_, x) => letter(y * width + x)).join(""));
    const parted = (flag, step) =>
      this.cellsWith(flag)
        .filter((cell) => isOpen(cells[cell]) && isOpen(cells[cell + step]))
        .map((cell) => [this.pixelAt(cell), this.pixelAt(cell + step)]);
    const walls = [...parted(WALL_RIGHT, 1), ...parted(WALL_BELOW, width)];
    return { version: 1, rows, ...(walls.length ? { walls } : {}) };
  }

  cellAt([x, y]) {
    return y * this.width + x;
  }

  pixelAt(cell) {
    return [cell % this.width, Math.floor(cell / this.width)];
  }

  contains(x, y) {
    return x >= 0 && y >= 0 && x < this.width && y < this.height;
  }

  cellsWith(flag) {
    const found = [];
    for (let cell = 0; cell < this.cells.length; cell++) if (this.cells[cell] & flag) found.push(cell);
    return found;
  }

  pixelsWith(flag) {
    return this.cellsWith(flag).map((cell) => this.pixelAt(cell));
  }

  costRows() {
    const { width, height, costs } = this;
    return costs && Array.from({ length: height }, (_, y) => [...costs.subarray(y * width, (y + 1) * width)]);
  }

  /** This board with these obstacles in place of its own. */
  withObstacles(pixels) {
    const cells = this.cells.map((flags) => flags & ~OBSTACLE);
    for (const pixel of pixels) cells[this.cellAt(pixel)] |= OBSTACLE;
    return new Board(this.width, this.height, cells, this.costs);
  }

  /** This board with these thin walls as well. */
  withWalls(walls) {
    const cells = this.cells.slice();
    for (const [one, other] of walls) {
      cells[Math.min(this.cellAt(one), this.cellAt(other))] |= one[1] === other[1] ? WALL_RIGHT : WALL_BELOW;
    }
    return new Board(this.width, this.height, cells, this.costs);
  }

  /** This board with these sinks in place of its own. */
  withSinks(pixels) {
    const cells = this.cells.map((flags) => flags & ~SINK);
    for (const pixel of pixels) cells[this.cellAt(pixel)] |= SINK;
    return new Board(this.width, this.height, cells, this.costs);
  }

  /** This board with these keep-out pixels and rows of costs in place of its own. */
  withConstraints(keepOut = [], costRows = null) {
    const cells = this.cells.map((flags) => flags & ~KEEP_OUT);
    for (const pixel of keepOut) cells[this.cellAt(pixel)] |= KEEP_OUT;
    const costs = costRows && Int32Array.from(costRows.flat(), (cost, cell) => (cells[cell] & FREE ? cost : 1));
    return new Board(this.width, this.height, cells, costs);
  }

  /** The board without its obstacles, at `scale` times the size. */
  scaled(scale) {
    const [width, height] = [this.width * scale, this.height * scale];
    requireShowable(width, height);
    const cells = new Uint8Array(width * height);
    const costs = this.costs && new Int32Array(width * height);
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        const walls = ((x + 1) % scale ? 0 : WALL_RIGHT) | ((y + 1) % scale ? 0 : WALL_BELOW);
        const source = Math.floor(y / scale) * this.width + Math.floor(x / scale);
        cells[y * width + x] = this.cells[source] & (FREE | SINK | KEEP_OUT | walls);
        if (costs) costs[y * width + x] = this.costs[source];
      }
    }
    return new Board(width, height, cells, costs);
  }
}

/** The particles that a board's rows mark, or null. */
export function particlesIn({ rows }) {
  const particles = Uint8Array.from(rows.join(""), (letter) => letter === "o");
  return particles.includes(1) ? particles : null;
}

/** Wrap a function of a board so that asking again about one of the latest boards costs nothing. */
export function remembered(compute) {
  let recent = [];
  return (board) => {
    const entry = recent.find(([known]) => known === board) ?? [board, compute(board)];
    recent = [entry, ...recent.filter((other) => other !== entry)].slice(0, 3);
    return entry[1];
  };
}
