import { type DenseBar, ELIGIBLE } from "../../market/bar.js";
import { type Keeper, keep } from "../../math/keep.js";
import { InputError } from "../../support/errors.js";
import { Engine } from "../engine.js";
import { resolveSettings, type Settings } from "../settings.js";
import { type BarRole, type ParentRun, parentOf } from "./parent-run.js";
import { type Context, type Decision, HOLD, requireOnline, type Strategy } from "./strategy.js";

/** A strategy traded on the side, under the run's own settings, for another strategy to consult. */
export interface Shadow {
  /** What 1 would have become so far, after costs. */
  readonly growth: number;
  /** The weights that it has just decided on, or else what it holds; the rest is cash. */
  readonly weights: Float64Array;
  observe(prices: Float64Array): void;
}

export interface KeptShadow extends Shadow, Keeper {
  /** What it decided at the latest bar, with any deposit and premiums. */
  readonly decision: Decision;
}

/** The member's own run, which outlives the contexts that consult it. */
class SideRun {
  private readonly run: Engine;
  /** Trades the bars from before the run, so that they count towards the member's standing. */
  private rehearsal: Engine | undefined;
  private started = false;

  constructor(
    private readonly strategy: Strategy,
    private readonly symbols: readonly string[],
    private readonly settings: Settings,
    private readonly parent: ParentRun | undefined,
  ) {
    this.run = new Engine(symbols, strategy, settings, parent?.opening);
  }

  get engine(): Engine {
    return this.started ? this.run : (this.rehearsal ?? this.run);
  }

  get growth(): number {
    return (this.rehearsal?.books.metrics.growth ?? 1) * this.run.books.metrics.growth;
  }

  close(): void {
    this.rehearsal?.host.close();
    this.run.host.close();
  }

  take(bar: DenseBar, role: BarRole): void {
    const { strategy, symbols, settings } = this;
    if (role === "primed")
      this.rehearsal ??= new Engine(symbols, strategy, {
        ...settings,
        maxDrawdown: null,
      });
    for (const engine of this.started || !this.rehearsal
      ? [this.run]
      : [this.run, this.rehearsal]) {
      const known = engine.listings.symbols.length;
      if (bar.prices.length > known)
        engine.addSymbols(this.parent?.listings.symbols.slice(known, bar.prices.length) ?? []);
    }
    if (!this.started) this.rehearsal?.step(bar);
    this.started = role !== "primed";
    if (this.started) this.run.step(bar, role === "missed");
    else this.run.prime(bar);
  }
}

/** Turns the prices that a strategy passes on into a bar. Unaltered ones give the parent's own bar. */
function barReader(parent: ParentRun | undefined, members: Int32Array | undefined) {
  let row = new Float64Array(0);
  let lastRead = -1;
  return (prices: Float64Array): DenseBar => {
    const time = parent?.replayedTime ?? parent?.listings.time ?? Number.NaN;
    if (!parent || !members) return { time, prices: prices.slice() };
    const { listings } = parent;
    const { adjusted } = listings;
    if (row.length < adjusted.length) row = new Float64Array(adjusted.length);
    const fresh = parent.replayedTime === undefined && lastRead < listings.bar;
    lastRead = parent.replayedTime === undefined ? listings.bar : -1;
    if (fresh && members.every((i, k) => prices[k] === adjusted[i])) return listings.lastBar(row);
    row.fill(Number.NaN);
    for (const [k, i] of members.entries()) row[i] = prices[k] * (listings.prices[i] / adjusted[i]);
    // The latest columns would be from the future of a bar that is being replayed.
    if (parent.replayedTime === undefined || time === listings.time)
      return { time, prices: row, columns: listings.columns };
    const columns = parent.hasHadMembers ? undefined : { [ELIGIBLE]: new Float64Array(row.length) };
    return { time, prices: row, columns };
  };
}

export function shadow(strategy: Strategy, context: Context): KeptShadow {
  const online = requireOnline(strategy);
  const parent = parentOf(context);
  const unread = online.columns?.find((name) => !Object.hasOwn(context.columns ?? {}, name));
  if (unread !== undefined)
    throw new InputError(
      `${online.name} reads the column ${unread}, so the strategy that trades it on the side must declare that column too.`,
    );
  // A context with other symbols than the run gave is a market of its own.
  const members = parent?.symbols === context.symbols ? parent.universe.members : undefined;
  const barOf = barReader(parent, members);
  const first = barOf(context.prices);
  const firstRole = parent?.role ?? "traded";
  const weights = new Float64Array(context.assets);
  // Made on first use, since after a change of assets it is inherited instead.
  const state: { side?: SideRun } = {};

  function side(): SideRun {
    if (state.side) return state.side;
    const settings = resolveSettings({ ...context.settings, start: null, benchmark: null });
    state.side =
      parent && members
        ? new SideRun(
            { ...online, lookback: Math.max(online.lookback, parent.lookback) },
            parent.listings.symbols.slice(0, first.prices.length),
            settings,
            parent,
          )
        : // A market of its own has closing prices alone.
          new SideRun(online, context.symbols, { ...settings, fill: "close" }, undefined);
    const run = state.side;
    context.onEnd?.(() => run.close());
    if (parent && members) {
      const { listings } = parent;
      parent.whileEmpty.push(() =>
        take(run, listings.lastBar(listings.prices.slice()), parent.role),
      );
    }
    take(run, first, firstRole);
    return state.side;
  }

  function take(run: SideRun, bar: DenseBar, role: BarRole): void {
    run.take(bar, role);
    // What happens to an asset is reported by the parent run itself.
    for (const { kind, text, symbol } of run.engine.notices.open) {
      if (symbol !== undefined) continue;
      const message = `${online.name}: ${text.slice(0, -1)}`;
      if (parent) parent.notices.add(kind, message);
      else context.warn(message);
    }
  }

  const pick = (values: Float64Array, out: Float64Array) => {
    for (let k = 0; k < out.length; k++) out[k] = values[members ? members[k] : k];
    return out;
  };

  function currentWeights(): Float64Array {
    const { decision, host, undelayed, stopped, nextOpen } = side().engine;
    // A member that has stopped, and sells at the next open, wants nothing held by then.
    if (stopped && nextOpen?.pending) return weights.fill(0);
    if (decision?.kind === "weights") return pick(decision.weights, weights);
    // A decision to hold is about the holdings as they were shown, before the bar's fills.
    if (decision?.kind !== "hold") {
      undelayed.ledger.revalue();
      host.show(undelayed);
    }
    return pick(host.lastShown(), weights);
  }

  return {
    keeps: [
      keep.custom(side, (before) => {
        if (members) state.side = before();
      }),
    ],
    get growth() {
      return side().growth;
    },
    get weights() {
      return currentWeights();
    },
    get decision() {
      const { decision } = side().engine;
      if (decision?.kind !== "weights") return HOLD;
      const { deposit, premiums } = decision;
      if (!premiums) return currentWeights();
      return { weights: currentWeights(), deposit, premiums: pick(premiums, weights.slice()) };
    },
    observe(prices) {
      take(side(), barOf(prices), parent?.role ?? "traded");
    },
  };
}
