const LEAF = 12;

/** Finds the points nearest to a place, with a k-d tree that is stored as an order of the points. */
export class Nearest {
  /** After `find`: the points, nearest first, and their squared distances. */
  readonly points: Uint32Array;
  readonly squares: Float64Array;
  private readonly order: Uint32Array;
  private x = 0;
  private y = 0;

  /** `xy` holds x and y in turn. */
  constructor(
    readonly xy: Float64Array,
    wanted: number,
  ) {
    const length = xy.length / 2;
    this.points = new Uint32Array(Math.min(wanted, length));
    this.squares = new Float64Array(this.points.length);
    this.order = new Uint32Array(length).map((_, point) => point);
    this.split(0, length - 1, 0);
  }

  find(x: number, y: number): this {
    this.x = x;
    this.y = y;
    this.squares.fill(Infinity);
    this.search(0, this.order.length - 1, 0);
    return this;
  }

  private along(at: number, axis: number) {
    return this.xy[2 * (this.order[at] as number) + axis] as number;
  }

  /** Puts the median along `axis` in the middle of the range, by Hoare's selection. */
  private split(first: number, last: number, axis: number) {
    if (last - first < LEAF) return;
    const { order } = this;
    const middle = (first + last) >> 1;
    for (let low = first, high = last; low < high;) {
      const pivot = this.along(middle, axis);
      let [i, j] = [low, high];
      while (i <= j) {
        while (this.along(i, axis) < pivot) i++;
        while (this.along(j, axis) > pivot) j--;
        if (i > j) break;
        const moved = order[i] as number;
        order[i++] = order[j] as number;
        order[j--] = moved;
      }
      if (j < middle) low = i;
      if (middle < i) high = j;
    }
    this.split(first, middle - 1, 1 - axis);
    this.split(middle + 1, last, 1 - axis);
  }

  private search(first: number, last: number, axis: number) {
    if (last - first < LEAF) {
      for (let at = first; at <= last; at++) this.offer(at);
      return;
    }
    const middle = (first + last) >> 1;
    const beyond = (axis ? this.y : this.x) - this.along(middle, axis);
    if (beyond < 0) this.search(first, middle - 1, 1 - axis);
    else this.search(middle + 1, last, 1 - axis);
    if (beyond * beyond >= (this.squares[this.squares.length - 1] as number)) return;
    this.offer(middle);
    if (beyond < 0) this.search(middle + 1, last, 1 - axis);
    else this.search(first, middle - 1, 1 - axis);
  }

  private offer(at: number) {
    const { points, squares } = this;
    const square = (this.along(at, 0) - this.x) ** 2 + (this.along(at, 1) - this.y) ** 2;
    let rank = squares.length - 1;
    if (square >= (squares[rank] as number)) return;
    for (; rank > 0 && square < (squares[rank - 1] as number); rank--) {
      squares[rank] = squares[rank - 1] as number;
      points[rank] = points[rank - 1] as number;
    }
    squares[rank] = square;
    points[rank] = this.order[at] as number;
  }
}
