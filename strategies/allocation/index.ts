export { fixed } from "./fixed.js";
export { hrp } from "./hrp.js";
export { inverseVolatility } from "./inverse-volatility.js";
export { minCvar } from "./min-cvar.js";
export { minVariance } from "./min-variance.js";
export { momentum } from "./momentum.js";
export { riskParity } from "./risk-parity.js";
