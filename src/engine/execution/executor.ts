import type { Ledger } from "../account/ledger.js";
import type { Intents } from "./intents.js";

/** Places orders, and books on the ledger whatever is filled. */
export interface Executor {
  execute(intents: Intents, ledger: Ledger): void;
}

/** Fills every order at once and in full, at its expected price. */
export const SIMULATOR: Executor = {
  execute: (intents, ledger) => ledger.apply(intents),
};
