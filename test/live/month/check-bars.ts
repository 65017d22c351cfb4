// The journal's bars against the true ones.
import { TIMING } from "./runner.js";
import { between, iso, MINUTE, SECOND } from "./time.js";

/** How long after its end a bar may be traded, at every period that is drawn. */
const LIMIT = MINUTE;
// For the wire's delay, and the run's error in telling the venue's time.
const SLACK = 2 * SECOND;

/** Returns what is wrong, and the name of each exception as often as it was needed. */
export function checkBars(month) {
  const { scenario, truth, journal, handled, hearing, troubles } = month;
  const faults = [];
  const exceptions = [];
  const rows = [
    ...journal.warmup.map((bar) => ({ bar, missed: true, warmup: true })),
    ...journal.steps,
  ];
  const rowAt = new Map(rows.map((row) => [row.bar.time, row]));
  const times = new Set(truth.bars.map(({ time }) => time));
  rows.forEach(({ bar }, i) => {
    if (!times.has(bar.time)) faults.push(`${iso(bar.time)}: there is no such bar`);
    if (bar.time <= rows[i - 1]?.bar.time) faults.push(`${iso(bar.time)}: out of order`);
  });
  if (journal.warmup.length < (scenario.warmup ?? 0)) faults.push("the warm-up is short");

  const heardAll = (from, to) => hearing.some((span) => span.from <= from && span.to >= to);
  const heardFor = (from, to) =>
    hearing.reduce(
      (sum, span) => sum + Math.max(0, Math.min(to, span.to) - Math.max(from, span.from)),
      0,
    );
  const noCandles = (from, to) =>
    troubles.some(
      ({ how, at, ms }) =>
        (how === "restBan" || how === "outage") && at <= to && at + ms + SLACK >= from,
    );
  // A date that is set may be a sleep or hide one, and is noticed at the next pulse.
  const unbroken = (from, to) =>
    heardAll(from, to) &&
    !troubles.some(({ by, at }) => by && at >= from - TIMING.pulseMs && at <= to);
  const settled = (bar) => bar.end + (bar.auction ? MINUTE : 0);

  /** Whether the candles were refused at a return between this bar and the next one journalled. */
  function isGivenUp(bar) {
    const next = journal.steps.find((step) => step.bar.time > bar.time);
    const until = handled.get(next?.bar.time)?.at ?? Infinity;
    return hearing.some(
      ({ from }) => from > bar.end && from <= until && noCandles(from, from + 5 * SECOND),
    );
  }

  /** Why a symbol's price may differ from its last trade's, if it may. */
  function excuse(bar, asset, price, row) {
    const trades = bar.trades[asset];
    const last = trades.at(-1);
    const absent = Number.isNaN(price);
    const done = handled.get(bar.time);
    const closedAt = Math.min(done?.at ?? Infinity, settled(bar));

    for (const halt of truth.listings[asset].halts) {
      if (!absent || halt.from > closedAt + SLACK) continue;
      if (halt.to > bar.end) return "halted";
      const since = between(truth.listings[asset].trades, halt.to, closedAt - SLACK);
      const known = heardAll(halt.to, halt.to + SLACK) || since.some(({ heard }) => heard);
      if (row && !known) return "resumption unheard";
    }

    // A run that is told to stop asks nothing more, and will not be there for the auction.
    const stopped = troubles.some(({ kind, at }) => kind === "stops" && at === done?.at);
    const unauctioned = trades.findLast(({ at }) => at < bar.end)?.price ?? Number.NaN;
    if (stopped && last.at > done.at - SLACK && Object.is(price, unauctioned))
      return "stopped before the auction";

    // The rest need an interruption, and no candles when they were due.
    if (unbroken(bar.start, closedAt + (stopped ? 0 : SLACK))) return undefined;
    if (!row && isGivenUp(bar)) return "back-fill given up";
    const askedAt = done?.at ?? settled(bar) + SLACK;
    if (!row && !heardAll(askedAt, askedAt)) return undefined;
    if (!stopped && !noCandles(Math.max(bar.end, askedAt - LIMIT), askedAt)) return undefined;
    if (absent) return unbroken(last.at, closedAt + SLACK) ? undefined : "left out";
    const kept = trades.findLast(({ heard }) => heard && heard.by === done?.by);
    const blind = kept && bar.end - kept.at - heardFor(kept.at, bar.end);
    return kept?.price === price && blind < LIMIT ? "briefly blind" : undefined;
  }

  // A new run begins with the first trade that it hears.
  const begun = truth.tape.find(({ real, heard }) => real && heard).at;
  const first = Math.min(
    rows[0]?.bar.time ?? Infinity,
    truth.bars.find(({ end }) => end > begun).time,
  );
  for (const bar of truth.bars.filter(({ time }) => time >= first)) {
    const row = rowAt.get(bar.time);
    const fault = (text) => faults.push(`${iso(bar.time)}: ${text}`);
    const done = handled.get(bar.time);

    scenario.symbols.forEach((symbol, asset) => {
      const price = row?.bar.prices[journal.symbols.indexOf(symbol)] ?? Number.NaN;
      const last = bar.trades[asset].at(-1);
      if (!Object.is(price, last?.price ?? Number.NaN)) {
        const reason = last && excuse(bar, asset, price, row);
        if (reason) exceptions.push(reason);
        else fault(`${symbol} is ${row ? price : "in no bar"}, but was ${last?.price}`);
      }
      const halt = truth.listings[asset].halts.find(
        ({ from, to }) => from < bar.end && to > settled(bar) + SLACK,
      );
      if (!halt || Number.isNaN(price)) return;
      if (row.warmup || !heardAll(halt.from, done.at)) exceptions.push("halt unheard");
      else fault(`${symbol} has a price while halted`);
    });

    if (!row || row.warmup) continue;
    if (done.at < bar.end) fault(`closed early, at ${iso(done.at)}`);
    if (row.missed) {
      if (!heardAll(bar.end - SLACK, settled(bar) + LIMIT)) continue;
      const sure = bar.trades.flat().some(({ at }) => unbroken(at, settled(bar) + SLACK));
      if (!sure && noCandles(bar.end, settled(bar) + SLACK)) exceptions.push("no price to trade");
      else fault("not traded, though connected");
    } else {
      if (done.at > settled(bar) + LIMIT + SLACK) fault(`traded late, at ${iso(done.at)}`);
      if (heardFor(bar.start, done.at) === 0) fault("traded without having been connected");
    }
  }
  return { faults, exceptions };
}
