// These trade figures that the user brings, so they run only on a market that has them.
export { weights } from "trimtab";
