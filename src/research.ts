// trimtab/research. Each function resolves to what its command prints with --json.
export { type ProgramOptions, programStrategy } from "./bridge/program.js";
export { type Reportable, writeReport } from "./output/pages/write-report.js";
export { type ComparedRun, type CompareOptions, compare } from "./research/compare.js";
export { type OrderList, type OrdersOptions, ordersNow } from "./research/orders-now.js";
export { stress } from "./research/stress.js";
export {
  type SweepGrid,
  type SweepOptions,
  type SweepResult,
  sweep,
  walkForward,
} from "./research/sweep/sweep.js";
export { type Tracked, type TrackOptions, track } from "./research/tracking.js";
export type { Markets, WorkOptions, WorkProgress } from "./research/work.js";
export type { Significance, Stress } from "./runner/stress-figures.js";
