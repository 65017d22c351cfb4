// Four columns that keep low ≤ open, close ≤ high are one asset's bars, in any language.
import type { Column } from "./columns.js";
import { correlation, distance, logMoves, mean, median, type Steps, stride } from "./motion.js";

// Among more columns than this, only neighbours are tried.
const FEW = 14;
const NEIGHBOURS = 6;

export interface Bars {
  readonly high: Column;
  readonly low: Column;
  /** Those that lie between them. */
  readonly inside: readonly Column[];
  /** Undefined where the content does not tell it from the open. */
  readonly close?: Column;
  /** Whether each open follows on from the last close, which separate assets never do. */
  readonly certain: boolean;
}

/** Whether `a` is at most `b` in nearly every row that has both. */
function staysBelow({ values: a }: Column, { values: b }: Column): boolean {
  let rows = 0;
  let either = 0;
  let faults = 0;
  for (let r = 0; r < a.length; r++) {
    if (a[r] > 0 || b[r] > 0) either++;
    if (!(a[r] > 0 && b[r] > 0)) continue;
    rows++;
    if (a[r] > b[r] && ++faults > a.length / 25) return false;
  }
  // A row or two out of many can be chance.
  return rows > Math.min(2, either / 4) && faults <= rows / 25;
}

/** How far `open` is from the last `close`, against the same the other way round. */
export function continuity(
  open: Column,
  close: Column,
  steps: Steps,
): { ratio: number; sure: boolean } {
  const gaps = steps
    .map(([before, after]) => [
      Math.abs(Math.log(open.values[after] / close.values[before])),
      Math.abs(Math.log(close.values[after] / open.values[before])),
    ])
    .filter((pair) => pair.every(Number.isFinite));
  const leads = gaps.map(([forward, backward]) => backward - forward);
  const lead = mean(leads);
  const error = Math.sqrt(mean(leads.map((value) => (value - lead) ** 2)) / (leads.length - 1));
  const ratio = mean(gaps.map(([forward]) => forward)) / mean(gaps.map(([, backward]) => backward));
  const clear = lead > 2 * error && ratio < 0.5;
  return {
    ratio,
    sure: gaps.length >= 4 && (clear || (lead > 4 * error && ratio < 0.85) || ratio < 0.1),
  };
}

/** Whether the high and the low follow what lies between them, as other assets would not. */
function moveTogether(high: Column, low: Column, [a, b]: readonly Column[], steps: Steps): boolean {
  const usable = steps.filter((rows) =>
    [high, low, a, b].every(({ values }) => rows.every((r) => values[r] > 0)),
  );
  const follows = (edge: Column, pick: (x: number, y: number) => number) =>
    correlation(
      logMoves(edge.values, usable),
      logMoves(
        a.values.map((value, r) => pick(value, b.values[r])),
        usable,
      ),
    );
  return follows(high, Math.max) + follows(low, Math.min) > 1;
}

function barsBetween(
  high: Column,
  low: Column,
  others: readonly Column[],
  steps: Steps,
): Bars | undefined {
  const range = distance(high, low);
  if (!(range < 0.4) || !staysBelow(low, high)) return undefined;
  const inside = others.filter((column) => staysBelow(low, column) && staysBelow(column, high));
  if (inside.length < 2) return undefined;
  const pace = median(inside.map((column) => stride(column, steps)));
  if (!(pace > 0 && range < 15 * pace)) return undefined;
  const pairs = inside
    .flatMap((open) =>
      inside
        .filter((close) => close !== open)
        .map((close) => ({ open, close, ...continuity(open, close, steps) })),
    )
    .sort((a, b) => a.ratio - b.ratio);
  const usual = pairs.find(
    ({ open, close }) =>
      high.index === open.index + 1 &&
      low.index === open.index + 2 &&
      close.index === open.index + 3,
  );
  const sure = pairs.filter((pair) => pair.sure);
  // With a third column in the range, such as the last close, more than one pair can follow on.
  const rivals = sure.some(({ close }) => distance(close, sure[0].close) > 0);
  const proven = usual?.sure ? usual : rivals ? undefined : sure[0];
  const found = { high, low, inside, certain: sure.length > 0 };
  if (proven) return { ...found, close: proven.close };
  if (sure.length > 0) return found;
  if (steps.length < 4) return usual && range > 0 ? found : undefined;
  if (!moveTogether(high, low, inside, steps)) return usual && found;
  const alike = inside.every(
    (column) => !column.values.some((value, r) => Math.abs(value - inside[0].values[r]) > 0),
  );
  return {
    ...found,
    close: alike ? inside[0] : usual && !(usual.ratio > 1.05) ? usual.close : undefined,
  };
}

/** Every set of bars among the columns, the surest first. */
export function findBars(columns: readonly Column[], steps: Steps): Bars[] {
  const reach = columns.length > FEW ? NEIGHBOURS : FEW;
  const found: Bars[] = [];
  for (const [k, high] of columns.slice(0, 60).entries()) {
    const around = columns
      .slice(Math.max(0, k - reach), k + reach)
      .filter((column) => column !== high);
    for (const low of around) {
      const bars = barsBetween(
        high,
        low,
        around.filter((column) => column !== low),
        steps,
      );
      if (bars) found.push(bars);
    }
  }
  const rank = ({ certain, close }: Bars) => 2 * Number(certain) + Number(close !== undefined);
  const taken = new Set<Column>();
  // The tightest range first, since bands around a bar also hold it.
  return found
    .sort((a, b) => rank(b) - rank(a) || distance(a.high, a.low) - distance(b.high, b.low))
    .filter(({ high, low, inside }) => {
      const all = [high, low, ...inside];
      const fresh = !all.some((column) => taken.has(column));
      for (const column of all) taken.add(column);
      return fresh;
    });
}

/** Columns that move as the close does but for a few days. `usual` stands where an adjusted close would. */
export function twinsOfClose(
  { high, low, inside }: Bars,
  close: Column,
  columns: readonly Column[],
  steps: Steps,
) {
  const moves = logMoves(close.values, steps);
  const twins = columns.filter(
    (column) =>
      column !== close &&
      column !== high &&
      column !== low &&
      median(logMoves(column.values, steps).map((move, k) => Math.abs(move - moves[k]))) <
        median(moves.map(Math.abs)) / 10 &&
      (column.index > Math.max(close.index, low.index) || !inside.includes(column)),
  );
  const usual = twins.find(
    ({ index }) => index === close.index + 1 && low.index === close.index - 1,
  );
  return { twins, usual };
}
