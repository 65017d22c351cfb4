export { aolnpm } from "./aolnpm.js";
export { calibrated } from "./calibrated.js";
export { tcie, tcir } from "./tci.js";
export { tco1, tco2 } from "./tco.js";
