// A desk on a price file: it trades the rows that are new, and ends.
import { setImmediate as breathe } from "node:timers/promises";
import { symbolsNamedBy, tradedMarket } from "../engine/benchmark/line-up.js";
import { freshHealth } from "../feeds/feed.js";
import { SYSTEM } from "../feeds/system.js";
import type { JournalReader } from "../journal/reader.js";
import type { DenseBar } from "../market/bar.js";
import { type Market, rowsOf } from "../market/market.js";
import { InputError } from "../support/errors.js";
import { formatTime } from "../support/time.js";
import type { Desk } from "./desk.js";
import type { StrategyRun } from "./strategy-run.js";
import { warmupBars } from "./warmup.js";

const TURN_MS = 20;

/** A place is a row's time, or its number where there are no dates. */
interface Mark {
  readonly place: number;
  readonly price: number;
}

/** The place of a journal's last bar, and each symbol's last price. */
function marksOf(journal: JournalReader, market: Market) {
  const marks = new Map<string, Mark>();
  let [row, last] = [0, -Infinity];
  const note = ({ time, prices }: DenseBar) => {
    if (Number.isNaN(time) === market.dated)
      throw new InputError(`Only one of ${market.name} and the journal has dates.`);
    last = market.dated ? time : row++;
    for (const [i, price] of prices.entries())
      if (price > 0) marks.set(journal.symbols[i], { place: last, price });
  };
  if (!journal.setup.launch?.warmupFile) for (const bar of journal.warmup()) note(bar);
  for (const { bar } of journal.steps()) note(bar);
  return { last, marks };
}

function* placed(market: Market): Generator<[number, DenseBar]> {
  let row = 0;
  for (const bar of rowsOf(market)) yield [market.dated ? bar.time : row++, bar];
}

/** Vendors rewrite adjusted history. Each change of a last price is a split, by column of the file. */
function rescalings(market: Market, marks: ReadonlyMap<string, Mark>, db: string) {
  const wanted = market.symbols.map((symbol) => marks.get(symbol));
  const ratios = new Map<number, number>();
  const continued = new Set<number>();
  for (const [place, { prices }] of placed(market)) {
    for (const [i, mark] of wanted.entries()) {
      if (!mark || !(prices[i] > 0)) continue;
      if (place === mark.place) ratios.set(i, mark.price / prices[i]);
      else if (place > mark.place) continued.add(i);
    }
  }
  for (const i of continued) {
    if (ratios.has(i)) continue;
    const { place } = wanted[i] as Mark;
    throw new InputError(
      `${market.name} has no price for ${market.symbols[i]} ${market.dated ? `on ${formatTime(place)}` : `in row ${place + 1}`}, its last in ${db}. Without it a split could pass for a loss. Give a file that reaches back to that row.`,
    );
  }
  return new Map([...ratios].filter(([, ratio]) => ratio !== 1));
}

function rescaled(bar: DenseBar, waiting: Map<number, number>): DenseBar {
  const due = [...waiting].filter(([asset]) => bar.prices[asset] > 0);
  if (due.length === 0) return bar;
  const actions = new Map(bar.actions?.map((action) => [action.asset, action]));
  for (const [asset, ratio] of due) {
    const { split = 1, dividend = 0 } = actions.get(asset) ?? {};
    actions.set(asset, { asset, split: split * ratio, dividend });
    waiting.delete(asset);
  }
  return { ...bar, actions: [...actions.values()].sort((a, b) => a.asset - b.asset) };
}

/** A strategy that names the benchmark has one more symbol than the others, as it would alone. */
export async function tradeFile(desk: Desk, market: Market): Promise<void> {
  const marketOf = ({ strategy }: StrategyRun) =>
    tradedMarket(market, {}, symbolsNamedBy(strategy));
  for (const own of new Set(desk.active.map(marketOf))) {
    const group = desk.active.filter((run) => marketOf(run) === own);
    await tradeRows(desk, own, group);
  }
}

async function tradeRows(desk: Desk, market: Market, group: readonly StrategyRun[]): Promise<void> {
  const runs = () => group.filter((run) => run.active);
  const { signal, warmupMarket, onNotice, environment = SYSTEM } = desk.options;
  const count = desk.runs[0].setup.warmup ?? undefined;
  const plan = ({ account, claim }: StrategyRun) => {
    if (!account) return { last: -Infinity, waiting: new Map<number, number>(), taken: 0 };
    const { last, marks } = marksOf(account.journal, market);
    return { last, waiting: rescalings(market, marks, claim.path), taken: 0 };
  };
  // Before anything is written, since a file that does not fit is refused.
  for (const run of runs()) plan(run);
  const known = new Set(runs().flatMap(({ account }) => account?.journal.symbols ?? []));
  const gone = [...known].filter((symbol) => !market.symbols.includes(symbol));
  if (gone.length > 0 && gone.length === known.size)
    throw new InputError(`${market.name} has none of the symbols in ${desk.options.db}.`);
  const warmup = () =>
    warmupMarket ? warmupBars(warmupMarket, market.symbols, count) : firstRows(market, count ?? 0);
  desk.start(market.name, market.symbols, warmup, freshHealth(), runs());
  const plans = new Map(runs().map((run) => [run, plan(run)]));
  let turnEnds = 0;
  for (const [place, bar] of placed(market)) {
    if (performance.now() > turnEnds) {
      await breathe();
      turnEnds = performance.now() + TURN_MS;
    }
    if (signal.aborted) return;
    const now = environment.clock.now();
    desk.each((run) => {
      const own = plans.get(run);
      if (!own || place <= own.last) return;
      if (own.taken++ === 0 && gone.length > 0)
        run.warn(`${market.name} no longer has ${gone.join(", ")}, which counts as closed.`);
      const pulse = { barAt: now, dueAt: null, staleAt: null, opensAt: null };
      run.take(rescaled(bar, own.waiting), false, {}, { pulse });
    }, runs());
  }
  desk.each((run) => !run.account?.state.ended && run.note({ ended: true }), runs());
  if ([...plans.values()].every(({ taken }) => taken === 0))
    onNotice?.(`${market.name} has no row that is newer than the journal's last.`);
}

function firstRows(market: Market, count: number): DenseBar[] {
  const bars: DenseBar[] = [];
  for (const bar of rowsOf(market)) {
    if (bars.length === count) break;
    bars.push({ ...bar, prices: bar.prices.slice() });
  }
  return bars;
}
