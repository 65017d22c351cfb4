export { dynamicVar } from "./dynamic-var.js";
export { insurance } from "./insurance.js";
export { tabuRebalance } from "./tabu-rebalance.js";
export { tvMvps } from "./tv-mvps.js";
