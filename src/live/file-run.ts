// A desk on a price file: it goes back over what the vendor has corrected, trades what is new, and ends.
import { setImmediate as breathe } from "node:timers/promises";
import { symbolsNamedBy, tradedMarket } from "../engine/benchmark/line-up.js";
import { requireColumns, requireFit } from "../engine/run-checks.js";
import { SYSTEM } from "../feeds/connection/system.js";
import { freshHealth } from "../feeds/feed.js";
import { explain } from "../journal/database.js";
import type { DenseBar } from "../market/bar.js";
import { columnsOf, type Market, rowsOf } from "../market/market.js";
import { InputError } from "../support/errors.js";
import { noticesOf } from "../support/notice.js";
import { DAY_MS, formatTime } from "../support/time.js";
import type { Desk } from "./desk.js";
import { TURN_MS } from "./inbox.js";
import { RowPacer } from "./pulse.js";
import {
  COMPARED_ROWS,
  type Difference,
  placeText,
  type Revision,
  revisionOf,
} from "./revisions.js";
import type { StrategyRun } from "./strategy-run.js";
import { warmupBars } from "./warmup.js";

export async function tradeFile(desk: Desk, market: Market): Promise<void> {
  const { db, environment = SYSTEM, warmupMarket } = desk.options;
  const { settings, warmup } = desk.runs[0].setup;
  const future = (Math.floor(environment.clock.now() / DAY_MS) + 2) * DAY_MS;
  requireBefore(market, future);
  for (const { strategy } of desk.runs) requireFit(market, settings, strategy);
  if (warmupMarket)
    requireColumns(settings, warmupMarket.name, Object.keys(columnsOf(warmupMarket)));
  // A ruined run is among them, since a wrong price may have ruined it.
  const runs = desk.runs.filter(({ failure }) => failure === undefined);
  const known = runs.flatMap(({ account }) => account?.journal.symbols ?? []);
  if (known.length > 0 && !known.some((symbol) => market.symbols.includes(symbol)))
    throw new InputError(`${market.name} has none of the symbols in ${db}.`);
  // A strategy that names the benchmark has one more symbol than the others, as it would alone.
  const marketOf = ({ strategy }: StrategyRun) =>
    tradedMarket(market, settings, symbolsNamedBy(strategy));
  const { columns } = desk;
  // All are compared before any is changed, since a file that does not fit is refused.
  const revisions = new Map<StrategyRun, Revision>();
  for (const run of runs) {
    try {
      const journal = run.account?.journal;
      if (journal) revisions.set(run, revisionOf(journal, marketOf(run), columns, future));
    } catch (error) {
      throw explain(run.claim.path, error);
    }
  }
  desk.each((run) => revise(run, marketOf(run), revisions.get(run)), runs);
  for (const own of new Set(desk.active.map(marketOf))) {
    const group = desk.active.filter((run) => marketOf(run) === own);
    const bars = () =>
      warmupMarket ? warmupBars(warmupMarket, own.symbols, warmup ?? undefined, columns) : [];
    desk.start(own.name, own.symbols, bars, freshHealth(), group);
    desk.each(
      (run) => run.noteReading(noticesOf(market)),
      group.filter((run) => run.active),
    );
    await tradeRows(desk, own, columns, group, revisions);
  }
}

/** One mistyped year would otherwise make every later row look old. */
function requireBefore(market: Market, future: number): void {
  for (const { times } of market.blocks()) {
    const time = times.find((at) => at >= future);
    if (time !== undefined)
      throw new InputError(
        `${market.name} has a row dated ${formatTime(time)}, which is after tomorrow. Correct its date, or leave it out with --to.`,
      );
  }
}

/** Each new symbol goes where the file has it, since some strategies depend on the order. */
function withListings(known: readonly string[], symbols: readonly string[]): string[] {
  const all = [...known];
  for (const [i, symbol] of symbols.entries())
    if (!all.includes(symbol)) all.splice(all.indexOf(symbols[i - 1]) + 1, 0, symbol);
  return all;
}

function revise(run: StrategyRun, market: Market, revision: Revision | undefined): void {
  const journal = run.account?.journal;
  if (!journal || !revision) return;
  const { correction, old, outdated } = revision;
  if (outdated) {
    run.warnOnce(`${market.name} ends before the journal does, so nothing was taken from it.`);
    return;
  }
  const differs = ({ subject, place }: Difference) =>
    `${market.name} differs from the journal in ${subject} ${placeText(market, place)}`;
  if (old)
    run.warnOnce(
      `${differs(old)}. That is over ${COMPARED_ROWS} rows back, so the journal stands, and a backtest of the file will differ.`,
    );
  const symbols = withListings(journal.symbols, market.symbols);
  if (symbols.length === journal.symbols.length && !correction) return;
  run.revise(
    symbols,
    correction && {
      rows: correction.row,
      message: `${differs(correction)}. The run went back to the last row that agrees, and trades again from there.`,
    },
  );
}

/** Adds the splits that are `waiting`, each at its symbol's next price. */
function rescaled(bar: DenseBar, symbols: readonly string[], waiting?: Map<string, number>) {
  if (!waiting?.size) return bar;
  const actions = new Map(bar.actions?.map((action) => [action.asset, action]));
  for (const [asset, symbol] of symbols.entries()) {
    const ratio = waiting.get(symbol);
    if (ratio === undefined || !(bar.prices[asset] > 0)) continue;
    waiting.delete(symbol);
    const { split = 1, dividend = 0 } = actions.get(asset) ?? {};
    if (ratio !== 1) actions.set(asset, { asset, split: split * ratio, dividend });
  }
  if (actions.size === 0) return bar;
  return { ...bar, actions: [...actions.values()].sort((a, b) => a.asset - b.asset) };
}

async function tradeRows(
  desk: Desk,
  market: Market,
  columns: readonly string[],
  group: readonly StrategyRun[],
  revisions: ReadonlyMap<StrategyRun, Revision>,
): Promise<void> {
  const runs = () => group.filter((run) => run.active);
  const { signal, warmupMarket, environment = SYSTEM } = desk.options;
  const warmup = warmupMarket ? 0 : (group[0].setup.warmup ?? 0);
  const pacer = new RowPacer();
  const moved = new Set<StrategyRun>();
  let [row, turnEnds] = [0, 0];
  for (const bar of rowsOf(market, columns)) {
    if (performance.now() > turnEnds) {
      await breathe();
      turnEnds = performance.now() + TURN_MS;
    }
    if (signal.aborted) return;
    const place = market.dated ? bar.time : row++;
    const pulse = pacer.pulseAt(bar.time, environment.clock.now());
    desk.each((run) => {
      const { account } = run;
      const { after = -Infinity, ratios } = revisions.get(run) ?? {};
      if (!account || place <= after) return;
      const { journal } = account;
      const gone = moved.has(run) ? [] : journal.symbols.filter((s) => !market.symbols.includes(s));
      if (gone.length > 0)
        run.warn(`${market.name} no longer has ${gone.join(", ")}, which counts as closed.`);
      moved.add(run);
      run.take(rescaled(bar, market.symbols, ratios), false, {}, { pulse }, warmup);
    }, runs());
  }
  desk.each((run) => !run.ended && run.note({ ended: true }), runs());
  if (moved.size === 0)
    desk.log(`${market.name} has no row that is newer than the journal's last.`);
}
