import type { Columns } from "../../market/bar.js";
import type { Kept } from "../../math/keep.js";
import type { Random } from "../../math/random.js";
import type { Rates } from "../../solvers/rates.js";
import { InputError } from "../../support/errors.js";
import type { ParamSchema, ParamValues } from "../../support/param.js";
import { suggest } from "../../support/suggest.js";
import type { Settings } from "../settings.js";

/** A decision to keep the positions. Unless `holdsCash` is set, idle cash is invested in proportion. */
export const HOLD = "hold";

/** Target weights with money flows attached. */
export interface FundedTarget {
  readonly weights: ArrayLike<number>;
  /** Money paid in before the trade. It is recorded as a deposit and never counts as a return. */
  readonly deposit: number;
  /** Money paid out for each asset, as a cost. */
  readonly premiums: ArrayLike<number>;
}

/** Such as `{ SPY: 0.6, TLT: 0.4 }`. An asset that is left out gets nothing. */
export type WeightsBySymbol = Readonly<Record<string, number>>;

/** A weight for each asset; what they leave of 1 is cash. The engine copies it. */
export type Decision = ArrayLike<number> | WeightsBySymbol | FundedTarget | typeof HOLD;

export interface Account {
  /** The period that this decision opens, from 1. */
  readonly period: number;
  /** The latest bar's, in epoch milliseconds; null for undated prices. */
  readonly time?: number | null;
  /** Wealth when the run began. */
  readonly capital: number;
  /** Wealth now, after any inflow. */
  readonly wealth: number;
  /** The weight of cash; 0 for a strategy that holds none, unless all that it held is gone. */
  readonly cash: number;
  readonly prices: Float64Array;
  /** The latest bar's number in the whole file, from 0. */
  readonly row: number;
  /** The columns that the strategy declares, with NaN where an asset has no value. */
  readonly columns: Columns<Float64Array>;
}

/** One run of a strategy. The arrays that it is handed are reused: copy what you keep. */
export interface Trader {
  /** Called after every period, also when no trade follows. */
  observe?(
    relatives: Float64Array,
    prices: Float64Array,
    time: number | null,
    columns: Columns<Float64Array>,
    row: number,
  ): void;
  /** `holdings` are the weights that would be held with no delay or closed day; zeros at first. */
  decide(holdings: Float64Array, account: Account): Decision;
  /**
   * All that it has learnt. When the set of assets changes, the strategy is started again and these
   * inherit from those of the last start. Without the list, it is shown recent history instead.
   */
  readonly keeps?: readonly Kept[];
}

export interface Costs extends Rates {
  /** The fixed amount for each order. */
  readonly fee: number;
}

/** What a strategy is told when it starts, and again whenever the set of assets changes. */
export interface Context {
  readonly assets: number;
  readonly symbols: readonly string[];
  /** The prices at that start. Like all that it is shown, they allow for splits and dividends. */
  readonly prices: Float64Array;
  /** Their time, in epoch milliseconds; null for undated prices. */
  readonly time?: number | null;
  readonly row: number;
  /** The declared columns. Until the next start, these same arrays hold each later bar's values. */
  readonly columns: Columns<Float64Array>;
  readonly costs: Costs;
  readonly settings: Settings;
  readonly random: Random;
  /** Adds to the run's warnings. Repeats of a message are counted. */
  warn(message: string): void;
  /** Calls back once when the run ends, for whatever reason. */
  onEnd(callback: () => void): void;
}

export interface Credit {
  /** The most debt after a trade, as a multiple of wealth. */
  readonly limit: number;
  /** Interest for each period, and not for a year. */
  readonly rate: number;
}

interface Named {
  readonly name: string;
  /** Sets it apart in tables and file names, where several have one name. */
  readonly label?: string;
  readonly params: Readonly<Record<string, unknown>>;
}

/** @internal */
export const labelOf = ({ label, name }: Named) => label ?? name;

/** A description that can be run any number of times. */
export interface Strategy extends Named {
  readonly hindsight: false;
  readonly holdsCash: boolean;
  readonly lookback: number;
  readonly credit?: Credit;
  readonly sortsAssets?: boolean;
  readonly requires?: readonly string[];
  readonly columns?: readonly string[];
  /** @internal The rows that its `history` function reaches back over. */
  readonly history?: number;
  memory?(assets: number): number;
  checkSettings?(settings: Settings): void;
  /** @internal Misspelt keys in its definition. */
  readonly mistakes?: readonly string[];
  /** @internal Hands the account to the strategy chosen for a period, warmed up on `rows`. */
  readonly succession?: { readonly rows: number; choose(period: number): Strategy };
  start(context: Context): Trader;
}

export interface History {
  readonly symbols: readonly string[];
  /** A row for each period; 1 where an asset has no price. */
  readonly relatives: readonly Float64Array[];
}

/** A benchmark that reads the whole history first, and so cannot run live. */
export interface HindsightStrategy extends Named {
  readonly hindsight: true;
  plan(history: History): Strategy;
}

export type AnyStrategy = Strategy | HindsightStrategy;

export interface About<Schema extends ParamSchema> {
  readonly name: string;
  readonly description?: string;
  /** The paper that it comes from. */
  readonly source?: string;
  readonly params?: Schema;
}

export interface StrategyFactory<
  Schema extends ParamSchema = ParamSchema,
  Made extends AnyStrategy = Strategy,
> {
  (params?: Partial<ParamValues<Schema>>): Made;
  readonly about: Required<About<Schema>> & { readonly hindsight: boolean };
}

export type AnyFactory = StrategyFactory<ParamSchema, AnyStrategy>;

/** @internal The key under which a strategy has its factory. */
export const MADE_BY = Symbol.for("trimtab.madeBy");

/** Refuses a hindsight benchmark where there is no future to read. */
export function requireOnline(strategy: AnyStrategy): Strategy {
  if (typeof strategy === "function") {
    throw new InputError("Call the strategy to get its description: pass aolnpm(), not aolnpm.");
  }
  if (typeof strategy !== "object" || !(strategy?.hindsight || "start" in (strategy ?? {}))) {
    throw new InputError(
      'Give a strategy, such as aolnpm() from "trimtab/strategies", not its name.',
    );
  }
  if (!strategy.hindsight) return strategy;
  throw new InputError(
    `${strategy.name} is a hindsight benchmark: it reads the whole history first, so it can only be backtested.`,
  );
}

/** @internal Refuses a source that lacks a symbol that the strategy names, in any letter case. */
export function requireSymbols(
  strategy: Strategy,
  source: string,
  symbols: readonly string[],
): void {
  const known = new Set(symbols.map((symbol) => symbol.toLowerCase()));
  const stray = strategy.requires?.find((symbol) => !known.has(symbol.toLowerCase()));
  if (stray === undefined) return;
  throw new InputError(
    `${strategy.name} names ${stray}, which is not among the assets of ${source}.${suggest(stray, symbols)}`,
  );
}
