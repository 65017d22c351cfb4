// Adjusts each asset's closes by the column that explains their jumps. Closes without such jumps stay as they are.
import { DAY_MS } from "../../support/time.js";
import { EVIDENCE_USES, type EvidenceUse, type MoveUse } from "../roles/columns.js";
import { MOVES } from "../roles/evidence.js";
import { adjustByReturns, eachBeside } from "./relatives.js";
import { RowStore } from "./row-store.js";
import { RETURN_OFFSET } from "./values.js";

// Sizes of moves, in logarithms: more than any ordinary dividend, and more than any rounding.
const SPLIT = 0.15;
const ROUNDING = 0.005;

/** From one price of an asset to its next, with the other column's value at each end. */
interface Step {
  readonly row: number;
  readonly move: number;
  readonly close: number;
  readonly value: number;
  readonly lastValue: number;
  /** Whether rows seem to be missing before it. */
  readonly afterGap: boolean;
}

/** What to add to each step's move, in logarithms; undefined where the column explains nothing. */
type Gains = readonly number[] | undefined;

const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);

function gainsFromMoves(use: MoveUse, steps: readonly Step[]): Gains {
  const gains = steps.map(({ move, close, value, afterGap }) => {
    const told = Math.log(
      MOVES[use](use === "previousClose" ? value : value - RETURN_OFFSET, close),
    );
    if (!Number.isFinite(told)) return 0;
    // A jump in the column alone means that the close is adjusted already.
    if (Math.abs(told - move) > SPLIT) return Math.abs(told) < Math.abs(move) ? told - move : 0;
    // The column tells one period's move, and across missing rows the close tells several.
    return afterGap ? 0 : told - move;
  });
  const misses = gains.map(Math.abs).filter((miss) => miss < ROUNDING);
  const noise = Math.max(2e-6, (6 * sum(misses)) / (misses.length || 1));
  const events = gains.filter((gain) => Math.abs(gain) > Math.max(noise, ROUNDING / 5));
  // A dividend only ever adds to a move, whereas errors go both ways.
  const explained = events.filter((gain) => gain > 0 || gain < -SPLIT);
  if (explained.length <= 0.75 * events.length && !explained.some((gain) => Math.abs(gain) > SPLIT))
    return undefined;
  return gains.map((gain) => (Math.abs(gain) > noise ? gain : 0));
}

/** A factor multiplies or divides, and is cumulative or stands on its ex-date alone. The closes tell which. */
function gainsFromFactors(steps: readonly Step[], headed: boolean): Gains {
  const changes = steps.map(({ value, lastValue }) => Math.log(value / lastValue) || 0);
  const events = steps.map(({ value }) => (value > 0 ? Math.log(value) : 0));
  const isEvents = events.every((event, k) => !event || !events[k - 1]);
  const shifts = isEvents && steps[0]?.lastValue === 1 ? events : changes;
  if (!shifts.every(Number.isFinite) || !shifts.some(Boolean)) return undefined;
  const quiet = steps.filter((_, k) => Math.abs(shifts[k]) < SPLIT).map(({ move }) => move ** 2);
  const size = sum(shifts.map((shift) => shift ** 2));
  // The share of the factor's shifts that the close gives up, and the error of that estimate.
  const share = -sum(shifts.map((shift, k) => shift * steps[k].move)) / size;
  const error = Math.sqrt(sum(quiet) / (quiet.length || 1) / size);
  if (Math.abs(Math.abs(share) - 1) < (headed ? 0.5 : 0.25) && error < (headed ? 0.25 : 0.15))
    return shifts.map((shift) => Math.sign(share) * shift);
  // Dividends are too small to be seen in the closes, but they all add to the moves.
  const net = sum(shifts);
  const steady = Math.abs(net) > 0.9 * sum(shifts.map(Math.abs));
  const possible = Math.abs(Math.sign(net) * share - 1) < 3 * error;
  return headed && steady && possible ? shifts.map((shift) => Math.sign(net) * shift) : undefined;
}

// So many cells are looked at together, which bounds the memory.
const CELLS = 1 << 20;

/** The steps of each asset in turn. */
function* stepsOf(prices: RowStore, beside: RowStore, assets: readonly number[]) {
  const batch = Math.ceil(CELLS / prices.rows);
  for (let first = 0; first < assets.length; first += batch) {
    const some = assets.slice(first, first + batch);
    const states = some.map((asset) => ({
      asset,
      steps: [] as Step[],
      close: 0,
      value: Number.NaN,
      time: 0,
      gap: Infinity,
    }));
    let row = 0;
    eachBeside(prices, beside, some, (time, closes, values) => {
      for (const [k, last] of states.entries()) {
        const [close, value] = [closes[k], values?.[k] ?? Number.NaN];
        if (!(close > 0)) continue;
        if (last.close > 0) {
          const gap = time - last.time;
          const afterGap = gap > Math.max(4.5 * DAY_MS, 1.5 * last.gap);
          last.steps.push({
            row,
            move: Math.log(close / last.close),
            close,
            value,
            lastValue: last.value,
            afterGap,
          });
          last.gap = gap;
        }
        last.close = close;
        last.time = time;
        if (value > 0) last.value = value;
      }
      row++;
    });
    yield* states;
  }
}

/** `named` are the factors whose headings say what they are. `used` are the kinds that changed a price. */
export function adjustRawCloses(
  closes: RowStore,
  read: (use: EvidenceUse) => RowStore,
  named: ReadonlySet<string>,
  width: number,
): { store: RowStore; used: Set<string> } {
  const used = new Set<string>();
  const all = [...Array(width).keys()];
  // Returns and previous closes allow for everything, so nothing is applied after them.
  const settled = new Set<number>();
  // A forward and a backward factor tell of the same events, which must count once.
  const applied = new Map<string, number>();
  let store = closes;
  for (const use of EVIDENCE_USES) {
    const column = read(use);
    if (column.rows === 0) continue;
    const isFactor = use === "factor" || use === "secondFactor";
    const told = new Map<number, [asset: number, relative: number][]>();
    for (const { asset, steps } of stepsOf(
      store,
      column,
      all.filter((asset) => !settled.has(asset)),
    )) {
      const gains = isFactor ? gainsFromFactors(steps, named.has(use)) : gainsFromMoves(use, steps);
      if (gains && !isFactor) settled.add(asset);
      for (const [k, gain] of gains?.entries() ?? []) {
        const { row, move } = steps[k];
        if (gain === 0) continue;
        const key = `${asset} ${row}`;
        if (Math.abs(gain / (applied.get(key) ?? 0) - 1) < 0.05) continue;
        if (isFactor) applied.set(key, gain);
        told.set(row, [...(told.get(row) ?? []), [asset, Math.exp(move + gain)]]);
      }
    }
    if (told.size === 0) continue;
    used.add(use);
    const relatives = new RowStore();
    let row = 0;
    for (const { times } of store.blocks(all)) {
      for (const time of times) {
        const own = told.get(row++);
        if (!own) continue;
        const values = new Float64Array(width).fill(Number.NaN);
        for (const [asset, relative] of own) values[asset] = relative;
        relatives.append(time, values);
      }
    }
    store = adjustByReturns(store, relatives, width);
  }
  return { store, used };
}
