import { defineStrategy, equalizeRisk } from "trimtab";
import { allocator, returnWindow, wholeWindow } from "./allocator.js";
import { byInverseVolatility } from "./inverse-volatility.js";

export const riskParity = defineStrategy({
  name: "risk-parity",
  description: "Lets every asset add the same to the portfolio's variance",
  source:
    "Maillard, Roncalli and Teïletche (2010), The properties of equally weighted risk contribution portfolios",
  params: { window: returnWindow },
  lookback: wholeWindow,
  memory: (assets) => 24 * assets ** 2,
  start: (context, { window }) =>
    allocator(
      context,
      window,
      (sample, last) => equalizeRisk(sample.covariance(), last) ?? byInverseVolatility(sample),
    ),
});
