// A filter's grid points on the web map's square, whose side is 1.
import type { Schemas } from "../../api/client";
import { near } from "../../map/sphere";
import type { Cell } from "../../results/tables";
import { Nearest } from "./nearest";

/** As in the exported map: this many points count at each place, with weights of 1/distance². */
const NEAREST = 12;
/** Ground belongs to the grid within this many spacings of a point. */
const REACH = 1.2;

export class Grid {
  readonly nearest: Nearest;
  /** Longitudes are taken round this one, so that a grid may cross the 180th meridian. */
  private readonly meridian: number;
  private readonly reaches: Float64Array;

  constructor(longitudes: readonly Cell[], latitudes: readonly Cell[]) {
    this.meridian = near(Number(longitudes[0]), 0);
    this.nearest = new Nearest(this.projectAll({ longitudes, latitudes }), NEAREST);
    this.reaches = new Float64Array(longitudes.length);
  }

  get middle() {
    return this.meridian / 360 + 0.5;
  }

  project(longitude: number, latitude: number): [number, number] {
    const north = (Math.max(-89, Math.min(89, latitude)) * Math.PI) / 180;
    const y = 0.5 - Math.asinh(Math.tan(north)) / (2 * Math.PI);
    return [near(longitude, this.meridian) / 360 + 0.5, y];
  }

  projectAll(points: Record<keyof Schemas["Points"], readonly Cell[]>): Float64Array {
    const xy = new Float64Array(2 * points.longitudes.length);
    points.longitudes.forEach((longitude, i) => {
      xy.set(this.project(Number(longitude), Number(points.latitudes[i])), 2 * i);
    });
    return xy;
  }

  /** How far from a point its ground reaches. A grid may be finer in towns. Uses `nearest`. */
  reach(point: number): number {
    if (!this.reaches[point]) {
      const { xy } = this.nearest;
      const { squares } = this.nearest.find(xy[2 * point] as number, xy[2 * point + 1] as number);
      const square = squares[Math.min(2, squares.length - 1)] || squares.at(-1);
      this.reaches[point] = square ? REACH * Math.sqrt(square) : Infinity;
    }
    return this.reaches[point] as number;
  }

  /** The row of the grid point that stands for a place, if any does. */
  rowAt(longitude: number, latitude: number): number | undefined {
    const { points, squares } = this.nearest.find(...this.project(longitude, latitude));
    const [row = 0, square = 0] = [points[0], squares[0]];
    return Math.sqrt(square) <= this.reach(row) ? row : undefined;
  }
}
