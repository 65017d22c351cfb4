// Every built-in strategy that stands alone, and so can be a member of an ensemble.
export * from "./allocation/index.js";
export * from "./benchmarks/index.js";
export * from "./cost-aware/index.js";
export * from "./follow-the-loser/index.js";
export * from "./follow-the-winner/index.js";
export * from "./models/index.js";
export * from "./pattern-matching/index.js";
export * from "./trend-tracking/index.js";
