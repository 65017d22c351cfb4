// The histories of several symbols as one long table.
import { DAY_MS, formatTime } from "../../support/time.js";
import type { History } from "./source.js";

/** One line of the file. */
export interface DownloadedRow {
  /** The exchange's date or, for bars shorter than a day, the UTC time of the close. */
  readonly date: string;
  readonly symbol: string;
  /** Adjusted for splits and dividends. */
  readonly close: number;
  /** In shares at that close, so that close × volume is the value traded. Null if not known. */
  readonly volume: number | null;
  /** Adjusted as the close is. Null if not known. */
  readonly open: number | null;
  readonly high: number | null;
  readonly low: number | null;
  /** Of the prices. Null if not known. */
  readonly currency: string | null;
}

const COLUMNS = ["date", "symbol", "close", "volume", "open", "high", "low", "currency"] as const;
const LINES_PER_PIECE = 4096;

/** Sums and ratios leave noise in the last digits. */
const tidy = (value: number) => (Number.isNaN(value) ? null : Number(value.toPrecision(13)));

/** By time, and then in the order of the symbols. */
export function rowsOf(histories: ReadonlyMap<string, History>, periodMs: number): DownloadedRow[] {
  const format = (time: number) =>
    periodMs < DAY_MS ? new Date(time).toISOString().replace(".000Z", "Z") : formatTime(time);
  return [...histories]
    .flatMap(([symbol, { bars, currency }]) => bars.map((bar) => ({ symbol, bar, currency })))
    .sort((a, b) => a.bar.time - b.bar.time)
    .map(({ symbol, bar, currency }) => {
      const { time, close, volume } = bar;
      // Rounding must not put a high below the close that it equals.
      const [open, high, low] = [bar.open, bar.high, bar.low].map((price) =>
        tidy(price) === tidy(close) ? close : tidy(price),
      );
      return { date: format(time), symbol, close, volume: tidy(volume), open, high, low, currency };
    });
}

export function* csvOf(rows: readonly DownloadedRow[]): Generator<string> {
  yield `${COLUMNS.join()}\n`;
  for (let r = 0; r < rows.length; r += LINES_PER_PIECE) {
    yield rows
      .slice(r, r + LINES_PER_PIECE)
      .map((row) => `${COLUMNS.map((name) => row[name]).join()}\n`)
      .join("");
  }
}
