// Each option of a run is declared here, once. Its type, its flag, its checks, its help, its row in
// the manual and its mention above a result all follow from the declaration.
import { type Param, param } from "../support/param.js";
import { delistAfter, delistWait } from "./delisting.js";
import { every, flow, lot, start, yesOrNo } from "./option-values.js";

/** The ways in which a mention can write a number. */
export interface Formats {
  rate(value: number): string;
  figure(value: number): string;
  plural(count: number, noun: string): string;
}

export interface RunOption<Value> extends Param<Value> {
  /** Another option, without which this one would have no effect. */
  readonly goesWith?: string;
  /** It concerns the passing of time, so a single decision, as in `orders`, has no use for it. */
  readonly overTime?: boolean;
  /** Any value but the default needs dated prices. */
  readonly needsDates?: boolean;
  /** The command line says this in some other way. */
  readonly noFlag?: boolean;
  /** Its flag takes no value, and means this one. */
  readonly preset?: Value;
  /** It is an amount of money, although its flag would read a percentage as a number too. */
  readonly isMoney?: boolean;
  /** How the line above a result mentions a value other than the default. */
  mention?(value: NonNullable<Value>, formats: Formats): string;
}

const option = <Value>(
  declared: Param<Value>,
  traits: Omit<RunOption<Value>, keyof Param<Value>> = {},
): RunOption<Value> => ({ ...declared, ...traits });

const RATE = { min: 0, below: 1 };

export const RUN_OPTIONS = {
  cost: option(
    param.number({
      description: "rate on each side of a trade: 0.001, 0.1% or 10bp",
      default: 0.001,
      ...RATE,
    }),
  ),
  buyCost: option(param.optionalNumber({ description: "rate on purchases alone", ...RATE })),
  sellCost: option(param.optionalNumber({ description: "rate on sales alone", ...RATE })),
  fee: option(param.number({ description: "fixed amount for each order", default: 0, min: 0 }), {
    isMoney: true,
    mention: (fee) => `fee ${fee}`,
  }),
  costModel: option(
    param.choice(["exact", "linear"], {
      description: "exact, or linear: the papers' approximation",
      default: "exact",
    }),
  ),
  /** Trading a value q costs a further `impact·σ·q·√(q/V)`. */
  impact: option(
    param.number({
      description: "market impact by the square-root law; about 1 is usual",
      default: 0,
      min: 0,
    }),
    { mention: (impact) => `impact ${impact}` },
  ),
  /** V for every asset. By default it follows from the volumes. */
  adv: option(
    param.optionalNumber({
      description: "for --impact, the value that each asset trades in a bar",
      above: 0,
    }),
    { goesWith: "impact", isMoney: true, mention: (adv, { figure }) => `on ${figure(adv)} a bar` },
  ),
  capital: option(param.number({ description: "starting cash", default: 10_000, above: 0 }), {
    overTime: true,
  }),
  inflow: option(
    param.number({
      description: "deposit at the start of each period after the first",
      default: 0,
      min: 0,
    }),
    { overTime: true, isMoney: true, mention: (inflow) => `inflow ${inflow}` },
  ),
  /** Paid in at the first bar of each calendar period: "500/month". */
  deposit: option(flow("pay in this much by the calendar, as in 500/month"), {
    overTime: true,
    needsDates: true,
    mention: (deposit) => `deposit ${deposit}`,
  }),
  withdraw: option(flow("take out this much by the calendar, as in 2000/year"), {
    overTime: true,
    needsDates: true,
    mention: (withdraw) => `withdraw ${withdraw}`,
  }),
  cashRate: option(
    param.optionalNumber({
      description: "what cash earns in a year; also the risk-free rate",
      above: -1,
      max: 1,
    }),
    { overTime: true, mention: (earned, { rate }) => `cash earns ${rate(earned)}` },
  ),
  start: option(start, { overTime: true, needsDates: true, mention: (date) => `from ${date}` }),
  /** It takes the equal-weight market's place in every figure. */
  benchmark: option<string | null>({
    description: "a symbol, price file or named set to measure against",
    accepts: "a symbol, a path or a name",
    default: null,
    parse: (given) => (typeof given === "string" && given !== "" ? given : undefined),
  }),
  tradeBenchmark: option(yesOrNo("keep the benchmark's symbol among the traded assets"), {
    preset: "yes",
  }),
  periodsPerYear: option(
    param.optionalNumber({
      description: "for annual figures (default: from the dates, or 252)",
      above: 0,
    }),
    { overTime: true },
  ),
  /** The bars then need the column `eligible`, in which a member has a 1. */
  universe: option<string | null>(
    {
      description: "a file that says when each symbol may be held",
      accepts: "a path",
      default: null,
      parse: (given) => (typeof given === "string" && given !== "" ? given : undefined),
    },
    { needsDates: true, mention: (name) => `members from ${name}` },
  ),
  fill: option(
    param.choice(["close", "next-open"], {
      description: "fill a decision at its own close, or at the next open",
      default: "close",
    }),
    { overTime: true, mention: () => "filled at the next open" },
  ),
  delay: option(
    param.integer({ description: "periods between a decision and its fill", default: 0, min: 0 }),
    { overTime: true, mention: (delay, { plural }) => `filled ${plural(delay, "period")} late` },
  ),
  every: option(every, {
    overTime: true,
    mention: (unit, { plural }) => `every ${typeof unit === "number" ? plural(unit, "bar") : unit}`,
  }),
  /** One quantity for all symbols; or by symbol, with a default last: "BTC=0.0001,1". */
  lot: option(lot, { mention: (size) => `lots of ${size}` }),
  rounding: option(
    param.choice(["down", "nearest"], {
      description: "down, or nearest: also buy one more lot where that is nearer the target",
      default: "down",
    }),
    { goesWith: "lot", mention: () => "to the nearest" },
  ),
  minOrder: option(
    param.number({ description: "skip orders worth less than this", default: 0, min: 0 }),
    { isMoney: true, mention: (least) => `orders from ${least}` },
  ),
  delistAfter: option(delistAfter),
  /** With a number of rows in `delistAfter`, the time that must pass as well: "30d", or "none". */
  delistWait: option(delistWait, { noFlag: true }),
  maxWeight: option(
    param.optionalNumber({
      description: "cap each target weight; the excess stays in cash",
      above: 0,
      max: 1,
    }),
    { mention: (most, { rate }) => `weights up to ${rate(most)}` },
  ),
  maxLeverage: option(
    param.optionalNumber({
      description: "allow short positions and borrowing, up to this gross exposure",
      above: 0,
    }),
    { mention: (most) => `leverage up to ${most}` },
  ),
  borrowRate: option(
    param.optionalNumber({ description: "what a short position pays in a year", min: 0, max: 10 }),
    {
      overTime: true,
      goesWith: "maxLeverage",
      mention: (paid, { rate }) => `(shorts pay ${rate(paid)})`,
    },
  ),
  marginRate: option(
    param.optionalNumber({
      description: "what borrowed cash pays in a year (default: --cash-rate)",
      above: -1,
      max: 1,
    }),
    {
      overTime: true,
      goesWith: "maxLeverage",
      mention: (paid, { rate }) => `(debt pays ${rate(paid)})`,
    },
  ),
  maxDrawdown: option(
    param.optionalNumber({
      description: "stop trading once the drawdown reaches this",
      above: 0,
      below: 1,
    }),
    { overTime: true, mention: (most, { rate }) => `stop at a drawdown of ${rate(most)}` },
  ),
  onStop: option(
    param.choice(["hold", "sell"], {
      description: "what --max-drawdown does with the positions: hold or sell",
      default: "hold",
    }),
    { overTime: true, goesWith: "maxDrawdown", mention: () => "and sell" },
  ),
  seed: option(param.integer({ description: "seed for every random method", default: 1 })),
};

export type RunOptionName = keyof typeof RUN_OPTIONS;

export const runOptions = () =>
  Object.entries(RUN_OPTIONS) as [RunOptionName, RunOption<unknown>][];
