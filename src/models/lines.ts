// Targets and floors that move with time, as they are typed: 0.87+0.004t.
import type { Param } from "../support/param.js";

const NUMBER = String.raw`(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?`;
const LINE = new RegExp(`^(-?${NUMBER})(%?)(?:([-+]${NUMBER})(%?)[*·]?t)?$`, "i");

/** a + b·t, where a percentage is one of `base`. */
function lineOf(given: unknown): ((t: number, base: number) => number) | undefined {
  const match = LINE.exec(
    String(given)
      .replace(/\s/g, "")
      .replace(/^max\((.*),mean(?:\(r\)|r)?\)$/, "$1"),
  );
  if (!match) return undefined;
  const amount = (text: string, unit: string, base: number) =>
    Number(text) * (unit ? base / 100 : 1);
  return (t, base) =>
    amount(match[1], match[2], base) + t * amount(match[3] ?? "0", match[4], base);
}

type Line = string | number;

export const targetParam: Param<Line> = {
  description: "the return to reach; a line stands for the larger of it and the mean",
  accepts: "mean, min, or a line such as 0.87+0.004t",
  default: "mean",
  parse: (given) =>
    given === "mean" || given === "min" || lineOf(given) ? (given as Line) : undefined,
};

export const floorParam: Param<Line> = {
  description: "the payoff to keep, in money or in percent of the starting wealth",
  accepts: "an amount, a percentage, or a line such as 830+50t",
  default: "80%",
  parse: (given) => lineOf(given) && (given as Line),
};

export function targetRule(target: Line): (means: Float64Array, t: number) => number {
  if (target === "min") return (means) => means.reduce((a, b) => Math.min(a, b));
  const line = lineOf(target);
  return (means, t) =>
    Math.max(means.reduce((a, b) => a + b) / means.length, line?.(t, 1) ?? -Infinity);
}

export function floorRule(floor: Line): (t: number, startingWealth: number) => number {
  return lineOf(floor) ?? (() => 0);
}
