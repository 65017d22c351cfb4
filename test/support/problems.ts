import { readFileSync } from "node:fs";
import { gaussian } from "../../src/math/random.js";
import { fixture, inRepo, readCsv } from "./files.js";
import { LONG } from "./long.js";

export const OPTIMA = readCsv(fixture("reference/optima.csv"));
export const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));
export const shipped = (name) => inRepo(`replays/problems/${name}.json`);
export const list = (length, make) => Array.from({ length }, (_, i) => make(i));
export const total = (values) => values.reduce((a, b) => a + b, 0);

/** Positive semidefinite, of the given rank. */
export function randomCovariance(random, size, rank = size + 3, scale = 0.04) {
  const factors = list(size, () => list(rank, () => gaussian(random)));
  return factors.map((a) =>
    factors.map((b) => (scale * total(a.map((value, k) => value * b[k]))) / rank),
  );
}

/** The same problem with its assets in another order. */
export function shuffled(problem, random) {
  const order = problem.assets
    .map((_, i) => [random(), i])
    .sort((a, b) => a[0] - b[0])
    .map(([, i]) => i);
  const pick = (values) => order.map((i) => values[i]);
  const lists = ["assets", "held", "prices", "premiums"]
    .filter((key) => problem[key])
    .map((key) => [key, pick(problem[key])]);
  const stages = problem.stages?.map((stage) => ({
    ...stage,
    returns: pick(stage.returns),
    covariance: pick(stage.covariance).map(pick),
  }));
  return { ...problem, ...Object.fromEntries(lists), ...(stages && { stages }) };
}

/** Ten seeds of every heuristic take minutes on a slow machine, so they are asked for. */
export const SEEDS = LONG ? 10 : 1;
