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

export const STUDY_TYPES = {
  disease_mapping: "Disease map",
  risk_analysis: "Risk analysis",
  spatial_filter: "Spatial filter",
  cluster_scan: "Cluster scan",
} as const;

export const studyType = (type: string) => (STUDY_TYPES as Record<string, string>)[type] ?? type;
