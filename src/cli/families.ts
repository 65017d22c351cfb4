// The built-in strategies, in the groups that papers put them in.
const names = (text: string) => text.trim().split(/\s+/);

export const FAMILIES: Readonly<Record<string, readonly string[]>> = {
  benchmarks: names("market ucrp best-stock bcrp"),
  "follow-the-winner": names("up eg ons sp m0 best-so-far ftl egm soft-bayes"),
  "follow-the-loser": names(
    "anticor-1 anticor-2 pamr pamr-1 pamr-2 cwmr-var cwmr-stdev olmar-1 olmar-2 rmr wmamr rprt gwr",
  ),
  "trend-tracking": names("ppt aictr sspo spolc"),
  "pattern-matching": names("corn bk bnn corn-u corn-k"),
  "cost-aware": names("aolnpm tco-1 tco-2 tcie tcir calibrated"),
  allocation: names("fixed inverse-volatility min-variance risk-parity hrp min-cvar momentum"),
  models: names("tv-mvps insurance tabu-rebalance dynamic-var"),
  mixtures: names("ensemble"),
};

export const familyOf = (name: string) =>
  Object.keys(FAMILIES).find((family) => FAMILIES[family].includes(name));

/** The online strategies of the literature, and their benchmarks. */
export const BASELINES = Object.entries(FAMILIES)
  .filter(([family]) => !["allocation", "models", "mixtures"].includes(family))
  .flatMap(([, members]) => members)
  .filter((name) => name !== "calibrated");

/** What `compare` runs with no -s. Scripts rely on it, so it never grows. */
export const USUAL = names(`anticor-1 anticor-2 aolnpm bcrp best-stock corn cwmr-stdev cwmr-var eg
  market olmar-1 olmar-2 ons pamr pamr-1 pamr-2 rmr tcie tcir tco-1 tco-2 ucrp up`);
