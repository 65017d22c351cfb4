// Every built-in strategy, and nothing else: the command line lists what is exported here.
export * from "./mixtures/index.js";
export * from "./own-data/index.js";
export * from "./singles.js";
