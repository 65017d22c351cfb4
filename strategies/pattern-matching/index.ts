export { bk } from "./bk.js";
export { bnn } from "./bnn.js";
export { corn } from "./corn.js";
export { cornK, cornU } from "./corn-mixtures.js";
