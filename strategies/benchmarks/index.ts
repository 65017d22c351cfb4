export { bcrp } from "./bcrp.js";
export { bestStock } from "./best-stock.js";
export { market } from "./market.js";
export { ucrp } from "./ucrp.js";
