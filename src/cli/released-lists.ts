// Lists that users' scripts rely on. They never grow, so a new strategy joins neither.
const names = (text: string) => text.trim().split(/\s+/);

/** The order of the first strategies within their families. Later ones follow, by name. */
export const FIRST_LISTED = names(`
  market ucrp best-stock bcrp up eg ons sp m0 best-so-far ftl egm soft-bayes anticor-1 anticor-2
  pamr pamr-1 pamr-2 cwmr-var cwmr-stdev olmar-1 olmar-2 rmr wmamr rprt gwr ppt aictr sspo spolc
  corn bk bnn corn-u corn-k aolnpm tco-1 tco-2 tcie tcir calibrated fixed inverse-volatility
  min-variance risk-parity hrp min-cvar momentum tv-mvps insurance tabu-rebalance dynamic-var
  ensemble`);

/** What `compare` runs with no -s. */
export const USUAL = names(`anticor-1 anticor-2 aolnpm bcrp best-stock corn cwmr-stdev cwmr-var eg
  market olmar-1 olmar-2 ons pamr pamr-1 pamr-2 rmr tcie tcir tco-1 tco-2 ucrp up`);
