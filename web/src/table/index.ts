export type { Column } from "./column";
export { DataTable } from "./DataTable";
export { formatValue, titleOf } from "./results";
