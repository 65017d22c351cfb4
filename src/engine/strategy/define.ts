// From a user's definition to a factory of strategies.

import { InputError } from "../../support/errors.js";
import { type ParamSchema, type ParamValues, parseParams } from "../../support/param.js";
import type { Settings } from "../settings.js";
import { DEFINITION_KEYS, misspelt, SHORT_KEYS, TRADER_KEYS } from "./mistakes.js";
import { type Situation, shortTrader } from "./short-form.js";
import {
  type About,
  type AnyStrategy,
  type Context,
  type Credit,
  type Decision,
  type HindsightStrategy,
  type History,
  MADE_BY,
  type Strategy,
  type StrategyFactory,
  type Trader,
} from "./strategy.js";

/** What both forms of definition may say. */
interface Traits<Schema extends ParamSchema> extends About<Schema> {
  /** The columns that it reads beside the prices. A market that lacks one is refused. */
  readonly columns?: readonly string[] | ((params: ParamValues<Schema>) => readonly string[]);
  /** Whether targets may leave cash. If not, they must sum to 1. */
  readonly holdsCash?: boolean;
  /** Whether to be shown the assets by symbol, so that random draws do not follow the columns. */
  sortsAssets?(params: ParamValues<Schema>): boolean;
  /** Symbols that it names. A market that lacks one is refused. */
  requires?(params: ParamValues<Schema>): readonly string[];
  /** Throws if it cannot run under these settings, so that the run is refused before it starts. */
  checkSettings?(settings: Settings, params: ParamValues<Schema>): void;
  /** The bytes that it needs, so that a run that cannot fit is refused at once. */
  memory?(assets: number, params: ParamValues<Schema>): number;
  /** Overrides `holdsCash` and `credit`, for a mixture whose members settle them. */
  terms?(params: ParamValues<Schema>): Pick<Strategy, "holdsCash" | "credit">;
  /** Periods of its own history that a newly listed asset needs before the strategy is shown it. */
  lookback?(params: ParamValues<Schema>): number;
  /** Lets targets sum to more than 1, on borrowed money. */
  credit?(params: ParamValues<Schema>): Credit;
}

/** The long form, for a strategy that keeps state of its own. */
export interface Definition<Schema extends ParamSchema> extends Traits<Schema> {
  start(context: Context, params: ParamValues<Schema>): Trader;
}

/** The short form: it looks at recent values, and names weights. */
export interface ShortDefinition<Schema extends ParamSchema> extends Traits<Schema> {
  /** The most values that `history` gives. */
  readonly history?: number | ((params: ParamValues<Schema>) => number);
  decide(situation: Situation, params: ParamValues<Schema>): Decision | null;
}

type NoParams = Record<never, never>;

function factoryOf<Schema extends ParamSchema, Made extends AnyStrategy>(
  { name, description = "", source = "", params = {} as Schema }: About<Schema>,
  hindsight: boolean,
  make: (values: ParamValues<Schema>) => Made,
): StrategyFactory<Schema, Made> {
  if (typeof name !== "string" || name === "") throw new InputError("A strategy needs a name.");
  // Not enumerable, so that an altered copy of a strategy is not taken for the original.
  const factory = (given: object = {}): Made =>
    Object.defineProperty(make(parseParams(params, given, name)), MADE_BY, { value: factory });
  return Object.assign(factory, { about: { name, description, source, params, hindsight } });
}

/** A value, or the function that gives it from the parameters. */
const forParams = <Params, Value>(given: Value | ((params: Params) => Value), params: Params) =>
  given instanceof Function ? given(params) : given;

/** Makes a strategy: from `decide` alone, or from a `start` that returns `observe` and `decide`. */
export function defineStrategy<Schema extends ParamSchema = NoParams>(
  definition: Definition<Schema> | ShortDefinition<Schema>,
): StrategyFactory<Schema> {
  const { name } = definition;
  const long = "start" in definition ? definition : undefined;
  const short = long ? undefined : (definition as ShortDefinition<Schema>);
  const mistakes = misspelt(definition, short ? SHORT_KEYS : DEFINITION_KEYS, TRADER_KEYS);
  if (typeof (long ? long.start : short?.decide) !== "function") {
    const needs = `Strategy ${name} needs a start(context, params) function, or in the short form decide(situation, params).`;
    throw new InputError([needs, ...mistakes].join(" "));
  }
  return factoryOf(definition, false, (params) => {
    const columns = forParams(definition.columns ?? [], params);
    if (!Array.isArray(columns) || columns.some((column) => typeof column !== "string"))
      throw new InputError(`${name}: columns must be a list of names, such as ["volume"].`);
    const history = forParams(short?.history ?? 0, params);
    if (!(Number.isInteger(history) && history >= 0))
      throw new InputError(`${name}: history must be a whole number of rows; got ${history}.`);
    return {
      name,
      params,
      hindsight: false,
      holdsCash: definition.holdsCash ?? definition.credit !== undefined,
      lookback: definition.lookback?.(params) ?? 0,
      credit: definition.credit?.(params),
      ...definition.terms?.(params),
      ...(definition.sortsAssets?.(params) && { sortsAssets: true }),
      ...(definition.memory && {
        memory: (assets: number) => definition.memory?.(assets, params) ?? 0,
      }),
      ...(definition.checkSettings && {
        checkSettings: (settings: Settings) => definition.checkSettings?.(settings, params),
      }),
      ...(mistakes.length > 0 && { mistakes }),
      ...(definition.requires && { requires: definition.requires(params) }),
      ...(columns.length > 0 && { columns: [...new Set(columns)] }),
      ...(history > 0 && { history }),
      start: (context) =>
        short
          ? shortTrader(context, history, (situation) => short.decide(situation, params))
          : (long as Definition<Schema>).start(context, params),
    };
  });
}

export function defineHindsight<Schema extends ParamSchema = NoParams>(
  definition: About<Schema> & {
    plan(history: History, params: ParamValues<Schema>): (context: Context) => Trader;
  },
): StrategyFactory<Schema, HindsightStrategy> {
  const { name } = definition;
  return factoryOf(definition, true, (params) => ({
    name,
    params,
    hindsight: true,
    plan: (history) => ({
      ...defineStrategy({ name, start: definition.plan(history, params) })(),
      params,
    }),
  }));
}
