// Numbers are written as in the reports, whatever the browser's language.
const WHOLE = new Intl.NumberFormat("en-GB", { maximumFractionDigits: 0 });
const MOMENT = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

export const whole = (value: number) => WHOLE.format(value);

export const counted = (count: number, one: string, many = `${one}s`) =>
  `${whole(count)} ${count === 1 ? one : many}`;

const MOST_LISTED = 40;

/** The first of a list that may be long, and how many more there are. */
export function listed(items: readonly string[]): string {
  const more = items.length - MOST_LISTED;
  return items.slice(0, MOST_LISTED).join(", ") + (more > 0 ? ` and ${whole(more)} more` : "");
}

export const moment = (at: string | Date) => MOMENT.format(new Date(at));

/** In the order of the tables' codes: 1 is male and 2 female. */
export const SEXES = { both: "Both", male: "Male", female: "Female" } as const;

/** The upper age that means no limit. */
export const OLDEST = 255;

export const span = (first: number, last: number) =>
  first === last ? `${first}` : `${first}–${last}`;

export function ageSpan(ages: readonly number[] | null | undefined) {
  const [youngest = 0, oldest = OLDEST] = ages ?? [];
  if (oldest < OLDEST) return span(youngest, oldest);
  return youngest ? `${youngest} and over` : "All";
}
