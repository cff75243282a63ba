export { AreaCharts } from "./AreaCharts";
export type { ChartProps } from "./props";
export { RiskChart } from "./RiskChart";
