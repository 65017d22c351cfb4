// How long a strategy may take over one answer. Threads inherit it from the one that starts them.
import { getEnvironmentData, setEnvironmentData } from "node:worker_threads";
import { duration } from "../support/duration.js";
import type { Param } from "../support/param.js";

const KEY = "trimtab.decideTimeout";
const DEFAULT_MS = 60_000;
const length = duration("how long your own program may take to answer (default: 60s)");

/** In milliseconds. A number without a unit is seconds. */
export const DECIDE_TIMEOUT: Param<number | null> = {
  ...length,
  parse: (given) => length.parse(/^[\d.]+$/.test(String(given)) ? `${given}s` : given),
};

export const givenDecideTimeout = () => getEnvironmentData(KEY) as number | undefined;

export const decideTimeoutMs = () => givenDecideTimeout() ?? DEFAULT_MS;

/** Undefined restores the default. */
export const setDecideTimeout = (ms: number | undefined) => setEnvironmentData(KEY, ms as number);
