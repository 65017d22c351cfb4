// `npm run mutate` makes small faults in the account and execution code, and counts those caught.
export default {
  mutate: ["src/engine/account/**/*.ts", "src/engine/execution/**/*.ts"],
  testRunner: "vitest",
  plugins: ["@stryker-mutator/vitest-runner"],
  vitest: { configFile: "vitest.mutate.config.js", related: false },
  coverageAnalysis: "perTest",
  // Strings here are messages and names, and no numbers.
  mutator: { excludedMutations: ["StringLiteral"] },
  ignorePatterns: ["/dist", "/docs", "/out", "/replays", "/test/fixtures"],
  disableTypeChecks: false,
  concurrency: 1,
  incremental: true,
  incrementalFile: "out/mutation/incremental.json",
  reporters: ["progress", "clear-text", "html"],
  clearTextReporter: { reportTests: false, reportMutants: false },
  htmlReporter: { fileName: "out/mutation/index.html" },
};
