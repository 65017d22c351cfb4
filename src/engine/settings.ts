import { CALENDAR_UNITS, type CalendarUnit } from "../market/calendar.js";
import { InputError } from "../support/errors.js";
import { type Param, param, parseParams } from "../support/param.js";
import { delistAfter, delistingRule, delistWait } from "./delisting.js";
import { flow, lot, start } from "./option-values.js";

/** How a run is costed and traded. The strategy's own parameters are apart from these. */
export interface RunOptions {
  /** The rate on each side of a trade. Default 0.001. */
  readonly cost?: number;
  readonly buyCost?: number | null;
  readonly sellCost?: number | null;
  /** A fixed amount for each order. */
  readonly fee?: number;
  readonly costModel?: "exact" | "linear";
  /** Trading a value q costs a further `impact·σ·q·√(q/V)`. About 1 is usual. */
  readonly impact?: number;
  /** V for every asset: the value that it trades in a bar. By default, from the file's volumes. */
  readonly adv?: number | null;
  /** Starting cash. Default 10,000. */
  readonly capital?: number;
  /** A deposit at the start of each period after the first. */
  readonly inflow?: number;
  /** Paid in, or taken out, at the first bar of each calendar period: "500/month". */
  readonly deposit?: string | null;
  readonly withdraw?: string | null;
  /** What cash earns in a year. It is also the risk-free rate. */
  readonly cashRate?: number | null;
  /** The date at which trading begins. Earlier rows prime the strategy. */
  readonly start?: string | null;
  /** A symbol, a price file or a named set, to take the market's place in every figure. */
  readonly benchmark?: string | null;
  /** On a stream, whether the benchmark's symbol may be traded too. */
  readonly tradeBenchmark?: "yes" | "no";
  /** For annual figures. By default it follows from the dates, or is 252. */
  readonly periodsPerYear?: number | null;
  /** Periods between a decision and its fill. */
  readonly delay?: number;
  /** Decide on every nth bar, or on the first bar of each calendar period. */
  readonly every?: number | CalendarUnit;
  /** Trade whole multiples of this quantity; or by symbol, with a default last: "BTC=0.0001,1". */
  readonly lot?: number | string | null;
  /** "nearest" spends what rounding down leaves on one more lot, where that is nearer the target. */
  readonly rounding?: "down" | "nearest";
  /** Skip orders worth less than this. */
  readonly minOrder?: number;
  /**
   * Sell a holding after this many rows without a price, or this long ("90d"), or "never".
   * By default, after 10 rows and more than 30 days.
   */
  readonly delistAfter?: number | string;
  /** With a number of rows, the time that must pass as well: such as "30d", or "none". */
  readonly delistWait?: string;
  /** Cap each asset's target weight; the excess stays in cash. */
  readonly maxWeight?: number | null;
  /** Stop trading for good once the drawdown reaches this. */
  readonly maxDrawdown?: number | null;
  /** Whether that stop keeps the positions, or goes to cash. */
  readonly onStop?: "hold" | "sell";
  readonly seed?: number;
}

/** Run options with every default filled in, and the cost split into its two sides. */
export interface Settings extends Required<Omit<RunOptions, "cost">> {
  readonly buyCost: number;
  readonly sellCost: number;
  readonly delistAfter: number;
}

const RATE = { min: 0, below: 1 };
const bars = param.integer({ description: "", default: 1, min: 1 });
const every: Param<number | CalendarUnit> = {
  description: "decide every N bars, or each day, week, month, quarter or year",
  accepts: `${CALENDAR_UNITS.join(", ")} or a number of bars`,
  default: 1,
  parse: (given) => CALENDAR_UNITS.find((unit) => unit === given) ?? bars.parse(given),
};

export const RUN_OPTIONS = {
  cost: param.number({
    description: "rate on each side of a trade: 0.001, 0.1% or 10bp",
    default: 0.001,
    ...RATE,
  }),
  buyCost: param.optionalNumber({ description: "rate on purchases alone", ...RATE }),
  sellCost: param.optionalNumber({ description: "rate on sales alone", ...RATE }),
  fee: param.number({ description: "fixed amount for each order", default: 0, min: 0 }),
  costModel: param.choice(["exact", "linear"], {
    description: "exact, or linear: the papers' approximation",
    default: "exact",
  }),
  impact: param.number({
    description: "market impact by the square-root law; about 1 is usual",
    default: 0,
    min: 0,
  }),
  adv: param.optionalNumber({
    description: "for --impact, the value that each asset trades in a bar",
    above: 0,
  }),
  capital: param.number({ description: "starting cash", default: 10_000, above: 0 }),
  inflow: param.number({
    description: "deposit at the start of each period after the first",
    default: 0,
    min: 0,
  }),
  deposit: flow("pay in this much by the calendar, as in 500/month"),
  withdraw: flow("take out this much by the calendar, as in 2000/year"),
  cashRate: param.optionalNumber({
    description: "what cash earns in a year; also the risk-free rate",
    above: -1,
    max: 1,
  }),
  start,
  benchmark: {
    description: "a symbol, price file or named set to measure against",
    accepts: "a symbol, a path or a name",
    default: null as string | null,
    parse: (given: unknown) => (typeof given === "string" && given !== "" ? given : undefined),
  },
  tradeBenchmark: param.choice(["yes", "no"], { description: "", default: "no" }),
  periodsPerYear: param.optionalNumber({
    description: "for annual figures (default: from the dates, or 252)",
    above: 0,
  }),
  delay: param.integer({
    description: "periods between a decision and its fill",
    default: 0,
    min: 0,
  }),
  every,
  lot,
  rounding: param.choice(["down", "nearest"], {
    description: "down, or nearest: also buy one more lot where that is nearer the target",
    default: "down",
  }),
  minOrder: param.number({ description: "skip orders worth less than this", default: 0, min: 0 }),
  delistAfter,
  delistWait,
  maxWeight: param.optionalNumber({
    description: "cap each target weight; the excess stays in cash",
    above: 0,
    max: 1,
  }),
  maxDrawdown: param.optionalNumber({
    description: "stop trading once the drawdown reaches this",
    above: 0,
    below: 1,
  }),
  onStop: param.choice(["hold", "sell"], {
    description: "what --max-drawdown does with the positions: hold or sell",
    default: "hold",
  }),
  seed: param.integer({ description: "seed for every random method", default: 1 }),
} satisfies Record<keyof RunOptions, Param<unknown>>;

/** Checks each option by itself, for a sweep whose grid has the rest. */
export const checkEach = (options: RunOptions) =>
  parseParams(RUN_OPTIONS, options, "A run", "option");

export function resolveSettings(options: RunOptions): Settings {
  const { cost, buyCost, sellCost, ...rest } = checkEach(options);
  if (options.cost !== undefined && buyCost !== null && sellCost !== null) {
    throw new InputError(
      "--cost has no effect beside both --buy-cost and --sell-cost. Leave it out.",
    );
  }
  if (rest.adv !== null && options.impact === undefined)
    throw new InputError("--adv has no effect without --impact.");
  if (rest.rounding !== "down" && rest.lot === null)
    throw new InputError("--rounding has no effect without --lot.");
  if (rest.onStop !== "hold" && rest.maxDrawdown === null)
    throw new InputError("--on-stop has no effect without --max-drawdown.");
  return {
    buyCost: buyCost ?? cost,
    sellCost: sellCost ?? cost,
    ...rest,
    ...delistingRule(rest.delistAfter, rest.delistWait),
  };
}
