// Draws a filter's surface one tile at a time, so that the work follows the screen, not the grid.
import { classOf, noDataClass, paletteOf, type Classes } from "../../results/classes";
import type { Cell } from "../../results/tables";
import type { Grid } from "./grid";

export const TILE = 256;
const FINE_GRID = 20_000;

export interface Surface {
  grid: Grid;
  values: readonly Cell[];
  classes: Classes;
  /** Rings, as `grid` projects them. */
  ground: Float64Array[];
  hasGaps: boolean;
}

/** A tile's corner and side on the web map's square. */
interface Square {
  left: number;
  top: number;
  side: number;
}

export function drawTile(surface: Surface, zoom: number, x: number, y: number): ImageBitmap {
  const side = 2 ** -zoom;
  const turns = Math.round(surface.grid.middle - (x + 0.5) * side);
  const square = { left: x * side + turns, top: y * side, side };
  const pixels = devicePixelRatio > 1 ? 2 * TILE : TILE;
  const canvas = new OffscreenCanvas(pixels, pixels);
  const pen = canvas.getContext("2d", { willReadFrequently: true });
  if (pen && traceGround(pen, surface.ground, square)) {
    pen.putImageData(colour(surface, square, pixels), 0, 0);
    pen.globalCompositeOperation = "destination-in";
    pen.fill("evenodd");
  }
  return canvas.transferToImageBitmap();
}

/** Makes the pen's path, and says whether any of it can touch the tile. */
function traceGround(pen: OffscreenCanvasRenderingContext2D, rings: Float64Array[], at: Square) {
  const pixels = pen.canvas.width;
  let [west, north, east, south] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const ring of rings) {
    for (let i = 0; i < ring.length; i += 2) {
      const x = (((ring[i] as number) - at.left) / at.side) * pixels;
      const y = (((ring[i + 1] as number) - at.top) / at.side) * pixels;
      if (i) pen.lineTo(x, y);
      else pen.moveTo(x, y);
      west = Math.min(west, x);
      east = Math.max(east, x);
      north = Math.min(north, y);
      south = Math.max(south, y);
    }
  }
  return west < pixels && east > 0 && north < pixels && south > 0;
}

/** At each node of a mesh: the value, and how far inside the grid's reach it lies. */
function interpolate({ grid, values, hasGaps }: Surface, at: Square, cells: number) {
  const step = at.side / cells;
  const heights = new Float64Array((cells + 1) ** 2);
  const inside = new Float64Array(heights.length);
  for (let node = 0; node < heights.length; node++) {
    const x = at.left + step * (node % (cells + 1));
    const { points, squares } = grid.nearest.find(
      x,
      at.top + step * Math.floor(node / (cells + 1)),
    );
    let sum = 0;
    let total = 0;
    for (let rank = 0; rank < points.length; rank++) {
      const value = values[points[rank] as number];
      if (value == null && rank === 0) break;
      if (value == null) continue;
      const weight = 1 / Math.max(squares[rank] as number, (1e-6 * step) ** 2);
      sum += weight * Number(value);
      total += weight;
    }
    heights[node] = sum / total;
    if (hasGaps) {
      const distance = Math.sqrt(squares[0] as number);
      inside[node] = Math.min(grid.reach(points[0] as number) - distance, at.side);
    }
  }
  return { heights, inside };
}

function colour(surface: Surface, at: Square, pixels: number): ImageData {
  const { classes } = surface;
  const cells = surface.values.length > FINE_GRID ? TILE / 2 : TILE / 4;
  const { heights, inside } = interpolate(surface, at, cells);
  // The mean of values that all lie on a break must not fall just below it.
  const breaks = classes.breaks.map((limit) => limit - 1e-9 * (Math.abs(limit) || 1));
  const channels = paletteOf(classes).flatMap((hex) =>
    [1, 3, 5].map((from) => parseInt(hex.slice(from, from + 2), 16)).concat(255),
  );
  const inks = new Uint32Array(Uint8Array.from(channels).buffer);
  const image = new ImageData(pixels, pixels);
  const painted = new Uint32Array(image.data.buffer);
  for (let pixel = 0; pixel < painted.length; pixel++) {
    const x = (((pixel % pixels) + 0.5) * cells) / pixels;
    const y = ((Math.floor(pixel / pixels) + 0.5) * cells) / pixels;
    if (surface.hasGaps && between(inside, cells + 1, x, y) < 0) continue;
    const height = between(heights, cells + 1, x, y);
    const index = Number.isNaN(height) ? noDataClass(classes) : classOf(height, breaks);
    painted[pixel] = inks[index] as number;
  }
  return image;
}

/** Bilinear interpolation between the four nodes round a place. */
function between(nodes: Float64Array, across: number, x: number, y: number) {
  const node = Math.floor(y) * across + Math.floor(x);
  const right = x - Math.floor(x);
  const down = y - Math.floor(y);
  const upper = (nodes[node] as number) * (1 - right) + (nodes[node + 1] as number) * right;
  const lower =
    (nodes[node + across] as number) * (1 - right) + (nodes[node + across + 1] as number) * right;
  return upper * (1 - down) + lower * down;
}
