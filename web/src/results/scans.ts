// What a scan's tables say of its clusters, beyond their circles.
import { whole } from "../ui/words";
import type { Classes } from "./classes";
import type { Table } from "./tables";

/** From the table of settings. The plain scan has none. */
export type ScanSettings = Readonly<Record<string, string | undefined>>;

export const settingsIn = ({ columns: { setting = [], value = [] } }: Table): ScanSettings =>
  Object.fromEntries(setting.map((name, row) => [String(name), String(value[row])]));

/** A cluster in time alone takes in the whole map. */
export const isWholeMap = ({ columns }: Table, row: number) => columns.radius_km?.[row] === null;

export const isLow = ({ columns: { observed, expected } }: Table, row: number) =>
  Number(observed?.[row]) < Number(expected?.[row]);

const OF_LOW_CLUSTERS = ["#8073ac", "#cfcbe4"];

/** As on the exported map: a p-value does not say which way a cluster goes. */
export function withLowClasses(classes: Classes): Classes {
  const levels = classes.labels.slice(0, 2).map((label) => label.toLowerCase());
  const named = (kind: string) => levels.map((level) => `${kind} cases: ${level}`);
  return {
    ...classes,
    colours: [...classes.colours, ...OF_LOW_CLUSTERS],
    labels: [...named("More"), ...classes.labels.slice(2), ...named("Fewer")],
  };
}

const DAY_MS = 86_400_000;
const isNumber = (time: string) => /^-?\d+$/.test(time);

/** Days from 1970, or the time itself if times are plain numbers. */
export const dayOf = (time: unknown) =>
  isNumber(String(time)) ? Number(time) : Date.parse(String(time)) / DAY_MS;

export const dateOf = (day: number) => new Date(day * DAY_MS);

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

/** No finer than it need be: "1985 to 1989", "Mar 2020". */
export function spanOf(start: string, end: string): string {
  if (isNumber(start)) return start === end ? `time ${start}` : `times ${start} to ${end}`;
  const edges = [dayOf(start), dayOf(end) + 1].map(dateOf);
  const inMonths = edges.every((date) => date.getUTCDate() === 1);
  const inYears = inMonths && edges.every((date) => date.getUTCMonth() === 0);
  const ends = [start, end].map((text) => {
    const date = dateOf(dayOf(text));
    const parts = [date.getUTCDate(), MONTHS[date.getUTCMonth()], date.getUTCFullYear()];
    return parts.slice(Number(inMonths) + Number(inYears)).join(" ");
  });
  return [...new Set(ends)].join(" to ");
}

export const datesIn = ({ columns: { start, end } }: Table, row: number) =>
  spanOf(String(start?.[row]), String(end?.[row]));

const [YEAR, LONGEST_YEARS] = [365.25, 10_000];

/** How often chance alone would give such a signal. */
export function recurrenceOf(days: number, generic = false): string {
  if (!generic && days > LONGEST_YEARS * YEAR)
    return `less than once in ${whole(LONGEST_YEARS)} years`;
  const [amount, unit] = generic || days < YEAR ? [days, "day"] : [days / YEAR, "year"];
  const rough = Number(amount.toPrecision(2));
  const units = `${generic ? "time unit" : unit}${rough === 1 ? "" : "s"}`;
  return `about once in ${rough.toLocaleString("en-GB")} ${units}`;
}
