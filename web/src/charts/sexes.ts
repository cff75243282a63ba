import type { Sex } from "../results/tables";
import { INK } from "./colours";

export const SEXES = [
  { code: 1, value: "male", name: "Males", colour: "#3b7ba8", symbol: "square" },
  { code: 2, value: "female", name: "Females", colour: "#dd9a3c", symbol: "diamond2" },
  { code: 3, value: "both", name: "Both sexes", colour: INK, symbol: "circle" },
] as const;

export const sexOptions = (sexes: readonly Sex[]) =>
  SEXES.flatMap(({ value, name }) => (sexes.includes(value) ? { value, label: name } : []));
