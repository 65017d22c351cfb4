export { aictr } from "./aictr.js";
export { ppt } from "./ppt.js";
export { spolc } from "./spolc.js";
export { sspo } from "./sspo.js";
