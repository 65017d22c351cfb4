import { InputError } from "../support/errors.js";
import type * as node from "./dataset-cache.node.js";

export const loadDataset: typeof node.loadDataset = async ({ name }) => {
  throw new InputError(
    `${name} is kept in a file, and a browser has no files. Load "demo", or give the text or bytes of prices to parseMarket.`,
  );
};
