import { InputError } from "../../support/errors.js";
import type * as node from "./files.node.js";

export const withSources: typeof node.withSources = async (path) => {
  throw new InputError(
    `Cannot read ${path}: a browser has no files. Fetch the prices, and give their text or bytes to parseMarket.`,
  );
};

/** Without a disk, everything stays in memory. */
export const openScratchFile: typeof node.openScratchFile = () => undefined;
