// A map as a picture that stands alone: title, map, legend and note.
import type { Map, Point } from "maplibre-gl";

import { LOCATION_COLOUR, SELECTED_COLOUR } from "./colours";
import { mapPicture } from "./picture";

export interface Entry {
  sign: "swatch" | "line" | "dashes" | "source" | "location";
  label: string;
  colour?: string;
  /** Its place in the palette. */
  index?: number;
  figure?: string;
}

export interface Key {
  title: string;
  /** The heading of the entries' figures. */
  figures?: string;
  entries: Entry[];
  /** What could change the conclusion that a reader would draw. */
  caution?: string;
  note: string;
}

interface Figure {
  title: string;
  subtitle: string;
  key: Key;
  opacity: number;
  /** Text to write on the map, at these pixels. */
  tags?: () => { text: string; at: Point }[];
}

type Pen = CanvasRenderingContext2D;

const MARGIN = 20;
const LEGEND = 250;
const ROW = 19;
const MUTED = "#59646c";
const TITLE = { size: 18, weight: 600 };
const HEADING = { size: 13, weight: 600 };
const CAUTION = { ...HEADING, colour: "#b35806" };
const SMALL = { size: 12, colour: MUTED };

export async function mapFigure(map: Map, { title, subtitle, key, opacity, tags }: Figure) {
  const shown = await mapPicture(map);
  const { clientWidth: width, clientHeight: height } = map.getCanvas();
  const ratio = shown.width / width;
  const canvas = document.createElement("canvas");
  const pen = canvas.getContext("2d") as Pen;

  function draw(): number {
    const across = width + MARGIN + LEGEND;
    let top = paragraph(pen, title, MARGIN, MARGIN, across, TITLE);
    top = paragraph(pen, subtitle, MARGIN, top, across, SMALL) + 10;
    pen.drawImage(shown, MARGIN, top, width, height);
    for (const { text, at } of tags?.() ?? []) {
      const { x, y } = at;
      if (x > 0 && x < width && y > 20 && y < height) tag(pen, text, MARGIN + x, top + y - 20);
    }
    const end = Math.max(top + height, legend(pen, key, opacity, 2 * MARGIN + width, top));
    const below = paragraph(pen, key.caution ?? "", MARGIN, end + 10, across, CAUTION);
    return paragraph(pen, key.note, MARGIN, below, across, SMALL) + MARGIN - 10;
  }

  // The first drawing only finds how tall the picture is.
  canvas.height = Math.ceil(draw() * ratio);
  canvas.width = Math.ceil((width + LEGEND + 3 * MARGIN) * ratio);
  pen.fillStyle = "white";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.scale(ratio, ratio);
  draw();
  return canvas;
}

function style(pen: Pen, { size = 12, weight = 400, colour = SELECTED_COLOUR }) {
  pen.font = `${weight} ${size}px ${getComputedStyle(document.body).fontFamily}`;
  pen.fillStyle = colour;
  pen.textBaseline = "top";
  pen.textAlign = "left";
}

/** Returns where it ends. */
function paragraph(
  pen: Pen,
  text: string,
  x: number,
  y: number,
  width: number,
  as: { size: number },
) {
  style(pen, as);
  const lines: string[] = [];
  for (const word of text.split(" ").filter(Boolean)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length && pen.measureText(longer).width <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  const leading = Math.round(1.4 * as.size);
  lines.forEach((line, i) => pen.fillText(line, x, y + i * leading, width));
  return y + lines.length * leading;
}

function tag(pen: Pen, text: string, x: number, y: number) {
  style(pen, HEADING);
  pen.textAlign = "center";
  pen.strokeStyle = "white";
  pen.lineWidth = 4;
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

function legend(pen: Pen, key: Key, opacity: number, x: number, top: number): number {
  let y = paragraph(pen, key.title, x, top, LEGEND, HEADING) + 4;
  const figure = (text = "") => {
    style(pen, SMALL);
    pen.textAlign = "right";
    pen.fillText(text, x + LEGEND, y + 3);
  };
  figure(key.figures);
  if (key.figures) y += ROW;
  for (const entry of key.entries) {
    pen.save();
    sign(pen, entry, opacity, x, y);
    pen.restore();
    style(pen, {});
    pen.fillText(entry.label, x + 30, y + 3, LEGEND - 30);
    figure(entry.figure);
    y += ROW;
  }
  return y;
}

function sign(pen: Pen, { sign, colour }: Entry, opacity: number, x: number, y: number) {
  pen.beginPath();
  pen.fillStyle = colour ?? (sign === "location" ? LOCATION_COLOUR : SELECTED_COLOUR);
  if (sign === "swatch") {
    pen.globalAlpha = opacity;
    pen.rect(x, y, 22, ROW - 2);
  } else if (sign === "line") pen.rect(x, y + 8, 22, 2);
  else if (sign === "dashes") for (const from of [0, 8, 16]) pen.rect(x + from, y + 8, 5, 1);
  else pen.arc(x + 11, y + 9, sign === "source" ? 5 : 2, 0, 2 * Math.PI);
  pen.fill();
}
