// The same rules as the server's CSV files, in smallarea_common/csv_out.py.
import type { Cell } from "../results/tables";
import { isBlank, type Column } from "./column";

const FORMULA = /^[=+\-@\t\r]/;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$/;
const ROWS_AT_ONCE = 10_000;

function cell(value: Cell | undefined): string {
  if (isBlank(value)) return "";
  if (typeof value !== "string") return String(value);
  const text = FORMULA.test(value) && !NUMBER.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** These rows with every digit of each number, and no text that a spreadsheet would run. */
export function asCsv(columns: readonly Pick<Column, "key" | "values">[], rows: Uint32Array): Blob {
  const parts = [columns.map(({ key }) => cell(key)).join(",") + "\n"];
  for (let start = 0; start < rows.length; start += ROWS_AT_ONCE) {
    const lines = Array.from(rows.subarray(start, start + ROWS_AT_ONCE), (row) =>
      columns.map(({ values }) => cell(values[row])).join(","),
    );
    parts.push(lines.join("\n") + "\n");
  }
  return new Blob(parts, { type: "text/csv" });
}
