import { defineStrategy, normalize, type ReturnSample } from "trimtab";
import { allocator, returnWindow, wholeWindow } from "./allocator.js";

export const byInverseVolatility = ({ variances }: ReturnSample) =>
  normalize(variances.map((variance) => 1 / Math.sqrt(variance)));

export const inverseVolatility = defineStrategy({
  name: "inverse-volatility",
  description: "Weights each asset by one over its volatility",
  source:
    "Leote de Carvalho, Lu and Moulin (2012), Demystifying equity risk-based strategies: a simple alpha plus beta description",
  params: { window: returnWindow },
  lookback: wholeWindow,
  start: (context, { window }) => allocator(context, window, byInverseVolatility),
});
