// From `key=a,b,c` and `key=from:to:step` to every combination of settings.
import { RUN_OPTIONS } from "../../engine/run-options.js";
import { type RunOptions, resolveSettings } from "../../engine/settings.js";
import type { About } from "../../engine/strategy/strategy.js";
import { InputError } from "../../support/errors.js";
import { type Param, type ParamSchema, param, parseParam, unmetNeed } from "../../support/param.js";
import { suggest } from "../../support/suggest.js";

const MOST_RUNS = 1_000_000;

export type Params = Readonly<Record<string, unknown>>;

export interface Axis {
  readonly key: string;
  /** The field of a summary that holds it: the strategy's parameters, or the run's settings. */
  readonly of: "params" | "settings";
  readonly values: readonly unknown[];
}

/** Each candidate is run in each scenario. */
export interface Grid {
  readonly axes: readonly Axis[];
  readonly candidates: readonly Params[];
  readonly scenarios: readonly RunOptions[];
}

export interface GridRequest {
  readonly strategy: Required<About<ParamSchema>>;
  readonly axes: readonly (readonly [key: string, values: string | readonly unknown[]])[];
  /** What every run has in common. */
  readonly params: Params;
  readonly options: RunOptions;
  readonly markets: number;
}

/** Values that are counted before they are made, since a slip can ask for billions. */
interface Span {
  readonly count: number;
  at(index: number): unknown;
}

const anyNumber = param.number({ description: "", default: 0 });

function spanOf(text: string, label: string): Span {
  // Other values, such as weights by symbol, have colons too.
  if (!/^[-+.\d][^:]*:|^:/.test(text) || /^[^:]*[a-df-oq-z]/i.test(text.replace(/bps?/i, "")))
    return { count: 1, at: () => text };
  const parts = text.split(":").map((part) => anyNumber.parse(part) ?? Number.NaN);
  const [from, to, step] = parts;
  if (parts.length !== 3 || !(step > 0 && to >= from)) {
    throw new InputError(
      `${label}: "${text}" is no range. Write from:to:step, with from up to to and a step above 0.`,
    );
  }
  return {
    count: Math.floor((to - from) / step + 1e-9) + 1,
    // Rounded, so that 0.1:0.3:0.1 ends in the 0.3 that a user would type.
    at: (index) => Number((from + index * step).toPrecision(14)),
  };
}

function declarationOf(typed: string, { name, params }: GridRequest["strategy"]) {
  if (Object.hasOwn(params, typed))
    return { key: typed, of: "params", declared: params[typed] } as const;
  const key = typed.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  const options: Record<string, Param<unknown>> = RUN_OPTIONS;
  if (key === "universe")
    throw new InputError("--grid cannot vary the universe. Run a sweep with each --universe.");
  if (Object.hasOwn(options, key)) return { key, of: "settings", declared: options[key] } as const;
  const known = Object.keys(params);
  throw new InputError(
    `--grid: "${typed}" is no parameter of ${name} and no run flag.${suggest(typed, [...known, ...Object.keys(options)])} Use ${[...known, "cost"].join(", ")} or another run flag.`,
  );
}

function axesOf(request: GridRequest): Axis[] {
  const taken = { params: Object.keys(request.params), settings: Object.keys(request.options) };
  let runs = request.markets;
  const asked = request.axes.map(([typed, text]) => {
    const label = `--grid ${typed}`;
    const { key, of, declared } = declarationOf(typed, request.strategy);
    if (taken[of].includes(key))
      throw new InputError(`${label}: ${typed} is set twice. Give all its values in one --grid.`);
    taken[of].push(key);
    if (typeof text !== "string" && !(Array.isArray(text) && text.length > 0))
      throw new InputError(
        `${label}: give a list of values, or text such as "1,2,5" or "from:to:step".`,
      );
    const spans: Span[] =
      typeof text === "string"
        ? text.split(",").map((part) => spanOf(part.trim(), label))
        : [{ count: text.length, at: (index: number) => text[index] }];
    runs *= spans.reduce((total, span) => total + span.count, 0);
    return { key, of, declared, label, spans };
  });
  if (runs > MOST_RUNS) {
    throw new InputError(
      `The grid has ${runs.toLocaleString("en")} runs, and a sweep takes at most 1,000,000. Use longer steps or fewer keys.`,
    );
  }
  return asked.map(({ key, of, declared, label, spans }) => {
    const values = spans.flatMap(({ count, at }) => Array.from({ length: count }, (_, k) => at(k)));
    return { key, of, values: [...new Set(values.map((v) => parseParam(declared, v, label)))] };
  });
}

function combinations(base: object, axes: readonly Axis[], of: Axis["of"]): Params[] {
  return axes
    .filter((axis) => axis.of === of)
    .reduce<Params[]>(
      (all, { key, values }) =>
        all.flatMap((earlier) => values.map((value) => ({ ...earlier, [key]: value }))),
      [{ ...base }],
    );
}

/** Drops parameters that others make idle, so that no run is made, or counted as a trial, twice. */
function distinct(candidates: readonly Params[], { name, params }: GridRequest["strategy"]) {
  const kept = new Map<string, Params>();
  const needs = new Map<string, string>();
  const used = new Set<string>();
  for (const candidate of candidates) {
    const values: Record<string, unknown> = {};
    for (const key of Object.keys(params)) values[key] = candidate[key] ?? params[key].default;
    const active = Object.entries(candidate).filter(([key]) => {
      const need = Object.hasOwn(params, key) ? unmetNeed(params, values, key) : undefined;
      if (need) needs.set(key, need);
      else used.add(key);
      return !need;
    });
    kept.set(JSON.stringify(active), Object.fromEntries(active));
  }
  for (const [key, need] of needs) {
    if (!used.has(key))
      throw new InputError(`${name}: parameter ${key} has no effect without ${need}.`);
  }
  return [...kept.values()];
}

export function buildGrid(request: GridRequest): Grid {
  const axes = axesOf(request);
  const scenarios = combinations(request.options, axes, "settings");
  resolveSettings(scenarios[0]);
  const candidates = distinct(combinations(request.params, axes, "params"), request.strategy);
  return { axes, candidates, scenarios };
}
