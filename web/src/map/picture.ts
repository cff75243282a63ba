import type { Map } from "maplibre-gl";

import { BORDER } from "./colours";
import { scaleOf } from "./scale";

const MARGIN = 10;

/** The map as it is shown, at twice its size or more, with its scale and the base map's credit. */
export async function mapPicture(map: Map): Promise<HTMLCanvasElement> {
  if (!map.loaded() || map.isMoving()) await map.once("idle");
  const usual = map.getPixelRatio();
  map.setPixelRatio(Math.max(usual, 2));
  const shown = map.getCanvas();
  const picture = document.createElement("canvas");
  picture.width = shown.width;
  picture.height = shown.height;
  const pen = picture.getContext("2d") as CanvasRenderingContext2D;
  // WebGL keeps a frame only until the browser has shown it.
  map.redraw();
  pen.drawImage(shown, 0, 0);
  map.setPixelRatio(usual);

  const ratio = picture.width / shown.clientWidth;
  pen.scale(ratio, ratio);
  pen.translate(shown.clientWidth - MARGIN, shown.clientHeight - MARGIN);
  pen.font = `11px ${getComputedStyle(shown).fontFamily}`;
  pen.textAlign = "right";
  const { text, pixels } = scaleOf(map);
  const credit = map.getContainer().parentElement?.querySelector("[data-credit]")?.textContent;
  const width = pixels + (credit ? pen.measureText(credit).width + MARGIN : 0);
  pen.fillStyle = "rgba(255, 255, 255, 0.8)";
  pen.fillRect(-width - 4, -18, width + 8, 22);
  pen.fillStyle = BORDER;
  pen.fillRect(-pixels, -1, pixels, 1.5);
  pen.fillText(text, 0, -5);
  if (credit) pen.fillText(credit, -pixels - MARGIN, -5);
  return picture;
}
