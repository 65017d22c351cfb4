export { anticor1, anticor2 } from "./anticor.js";
export { cwmrStdev, cwmrVar } from "./cwmr.js";
export { gwr } from "./gwr.js";
export { olmar1, olmar2, rmr } from "./olmar.js";
export { pamr, pamr1, pamr2 } from "./pamr.js";
export { rprt } from "./rprt.js";
export { wmamr } from "./wmamr.js";
