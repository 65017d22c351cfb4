// Yahoo's daily rows, checked against its own closes and events. A fault is repaired only where
// the prices leave no other reading; any other is only reported.
import { DAY_MS, formatTime } from "../../support/time.js";

export interface YahooRow {
  readonly time: number;
  /** Meant to be adjusted for splits alone. NaN if Yahoo sent none. */
  close: number;
  adjusted: number;
  volume: number;
  /** Since the row before: what was paid for a share, and how many shares each one became. */
  dividend: number;
  split: number;
}

const FAULTS = {
  negative:
    "the adjusted close is negative on DATES, so all of them are rebuilt from closes and dividends. To keep Yahoo's own, start after that with --from.",
  units:
    "the price moves more than 50-fold on DATES, which is a mix-up of units. It has been repaired.",
  split: "the prices are not rightly adjusted for the split of DATES. They have been repaired.",
  twice: "the adjusted close counts the distribution of DATES twice. It has been repaired.",
  unfounded:
    "the adjusted return of DATES is far from what the close and the events give. It has been repaired from them.",
  unpaid:
    "the price does not fall by the large distribution listed for DATES, which has been left out.",
  disagrees:
    "the adjusted return of DATES disagrees with the close and the listed events. It is kept: check it against another source.",
  dividend:
    "the price does not bear out the distribution of DATES, which may be too large, misdated or listed twice. It is kept: check it against another source.",
  maybeSplit:
    "the move of DATES looks like a split that was not adjusted for. It is kept: check it against another source.",
  maybeUnits:
    "the price moves more than 50-fold on DATES. Check it: Yahoo sometimes mixes up units.",
};
type Report = (fault: keyof typeof FAULTS, row: YahooRow) => void;

// Sizes of moves, as logarithms. Rounding explains the first, and an ordinary day the second.
const NOISE = 0.002;
const ORDINARY = 0.05;
const CLEAR = 0.2;
const UNITS = Math.log(100);
// How many rows from its true date an event may be listed.
const NEARBY = 10;
const DATES_SHOWN = 8;

const size = (ratio: number) => Math.abs(Math.log(ratio));
const around = (rows: readonly YahooRow[], r: number) =>
  rows.slice(Math.max(0, r - NEARBY), r + NEARBY + 1);
/** Whether a move is this factor, give or take a day's trading. */
const matches = (move: number, factor: number) =>
  size(move / factor) < Math.min(CLEAR, size(factor) / 3);

export interface Listing {
  /** Whether it is quoted in pence or the like. */
  readonly hundredths: boolean;
  /** Whether it is a share or a fund, and not a coin or an index. */
  readonly splits: boolean;
  /** The latest quote, which is in the stated currency. */
  readonly quote: number;
}

/** Changes `rows`, which are oldest first. Returns a warning for each kind of fault. */
export function repairRows(rows: YahooRow[], listing: Listing): string[] {
  const found = new Map<keyof typeof FAULTS, number[]>();
  const report: Report = (fault, { time }) => found.set(fault, [...(found.get(fault) ?? []), time]);
  const negative = rows.filter(({ adjusted }) => adjusted < 0);
  if (negative.length > 0) report("negative", negative[negative.length - 1]);

  repairSplits(rows, report);
  repairUnits(rows, listing, report);
  repairReturns(rows, negative.length > 0, report);
  for (let r = 1; r < rows.length; r++) {
    const move = rows[r].adjusted / rows[r - 1].adjusted;
    const listed = around(rows, r).some(
      ({ split }) => size(split) > 2 * ORDINARY && [split, 1 / split].some((s) => matches(move, s)),
    );
    if (size(move) > Math.log(50)) report("maybeUnits", rows[r]);
    else if (listed || (listing.splits && size(move) > Math.log(1.8)))
      report("maybeSplit", rows[r]);
  }
  return Array.from(found, ([fault, times]) => {
    const more = times.length > DATES_SHOWN ? ` and ${times.length - DATES_SHOWN} more days` : "";
    const dates = times.slice(0, DATES_SHOWN).map((time) => formatTime(time));
    return FAULTS[fault].replace("DATES", dates.join(", ") + more);
  });
}

/** A listed split that shows in the prices was left out of the earlier ones, or applied twice. */
function repairSplits(rows: YahooRow[], report: Report): void {
  for (const [r, row] of rows.entries()) {
    if (r === 0 || size(row.split) < 1.5 * CLEAR) continue;
    const [close, adjusted] = (["close", "adjusted"] as const).map(
      (key) => [row.split, 1 / row.split].find((s) => matches(row[key] / rows[r - 1][key], s)) ?? 1,
    );
    if (close === 1) continue;
    report("split", row);
    for (const earlier of rows.slice(0, r)) {
      earlier.close *= close;
      earlier.dividend *= close;
      earlier.volume /= close;
      earlier.adjusted *= adjusted;
    }
  }
}

/** A hundredfold move is a change of unit if it is taken back, or if the quotes are in hundredths. */
function repairUnits(rows: YahooRow[], { hundredths, quote }: Listing, report: Report): void {
  const faulty = new Set<YahooRow>();
  for (const key of ["close", "adjusted"] as const) {
    const steps = rows.map((row, r) => {
      const move = r > 0 ? row[key] / rows[r - 1][key] : 1;
      return Number(matches(move, 100)) - Number(matches(move, 0.01));
    });
    const changes = rows.filter((_, r) => steps[r] !== 0);
    if (changes.length === 0 || !(hundredths || (steps.includes(1) && steps.includes(-1))))
      continue;
    let sum = 0;
    const levels = steps.map((step) => (sum += step));
    // The right unit is the one that brings the last row nearest to the latest quote.
    const last = rows[rows.length - 1][key];
    const offBy = (level: number) => Math.abs(Math.log(last / quote) + (level - sum) * UNITS);
    const right = levels.reduce((best, level) => (offBy(level) < offBy(best) ? level : best));
    for (const [r, row] of rows.entries()) row[key] *= 100 ** (right - levels[r]);
    for (const row of changes) faulty.add(row);
  }
  for (const row of faulty) report("units", row);
}

function repairReturns(rows: YahooRow[], rebuild: boolean, report: Report): void {
  const returns = rows.map((_, r) => (r > 0 ? trueReturn(rows, r, rebuild, report) : undefined));
  const last = rows.length - 1;
  // From the last row back, so that the rows after a fault stay exactly as Yahoo sent them.
  let scale = 1;
  for (let r = last; r >= 0; r--) {
    const move = returns[r + 1];
    if (r === last && (rebuild || returns[r] !== undefined))
      scale = rows[r].close / rows[r].adjusted;
    else if (move !== undefined) scale = rows[r + 1].adjusted / move / rows[r].adjusted;
    rows[r].adjusted *= scale;
  }
}

/** The price relative that row `r` should have, or undefined to keep Yahoo's. */
function trueReturn(rows: readonly YahooRow[], r: number, rebuild: boolean, report: Report) {
  const [before, row] = [rows[r - 1], rows[r]];
  const plain = row.close / before.close;
  // The share of the price that the distribution leaves.
  const left = 1 - row.dividend / before.close;
  const expected = left > 0 ? plain / left : plain;
  const given = rebuild ? expected : row.adjusted / before.adjusted;
  const repaired = (fault: keyof typeof FAULTS, move: number) => {
    report(fault, row);
    return move;
  };

  if (left <= 0 && rebuild) return repaired("unpaid", plain);
  const paid = left > 0 ? size(left) : 0;
  // Some tables reinvest at the day's own close, which differs slightly.
  const agrees = [expected, plain + 1 - left].some(
    (move) => size(given / move) < NOISE + 2e-6 / Math.abs(before.adjusted),
  );
  if (agrees || Number.isNaN(plain)) {
    const falls = around(rows, r).some(
      (near, k, all) => k > 0 && Math.log(near.close / all[k - 1].close) < -paid / 3,
    );
    if (paid > CLEAR && !falls) return repaired("unpaid", plain);
    const repeated = paid > 2 * NOISE && isRepeated(rows, r);
    if (repeated || (paid > ORDINARY && Math.log(expected) > Math.max(ORDINARY, 0.4 * paid)))
      report("dividend", row);
    return rebuild ? expected : undefined;
  }
  const gap = size(given / expected);
  // A second count comes either on top of the first, or as one distribution of twice the size.
  const doubled = [1 / left, left / (2 * left - 1)].some(
    (factor) => size(given / expected / factor) < paid / 10,
  );
  if (doubled && size(expected) < Math.max(ORDINARY, size(given)))
    return repaired("twice", expected);
  if (gap > 2 * ORDINARY && size(expected) < gap / 3) return repaired("unfounded", expected);
  report("disagrees", row);
  return undefined;
}

const isRepeated = (rows: readonly YahooRow[], r: number) =>
  rows
    .slice(Math.max(0, r - 3), r)
    .some(
      ({ time, dividend }) => dividend === rows[r].dividend && rows[r].time - time < 5 * DAY_MS,
    );
