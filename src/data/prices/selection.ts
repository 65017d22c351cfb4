// The symbols and the span that a run keeps of what it reads.

import { endOfPeriod } from "../../market/calendar.js";
import { symbolKey } from "../../market/symbols.js";
import { InputError } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import { readStamp } from "../rows/dates.js";

const MAX_ASSETS = 20_000;

export interface SelectOptions {
  /** The first and the last date or time to keep, such as 2024, 2024-03 or 2024-03-04. */
  readonly from?: string;
  readonly to?: string;
  /** The symbols to keep, in this order. */
  readonly assets?: readonly string[];
  /** Whether even files without a wanted symbol are read, to number the rows. */
  readonly countsEveryFile?: boolean;
  /** Whether prices are to be converted, so that every row's currency matters. */
  readonly converts?: boolean;
}

/** The start of what the text names, or with `end` its last millisecond. */
function boundOf(text: string, flag: string, end: boolean): number {
  const full = /^\d{4}$/.test(text) ? `${text}-01` : text;
  const readings = new Set(
    (["dmy", "mdy"] as const).flatMap((order) => {
      const stamp = readStamp(full, order);
      return stamp ? stamp.wall - stamp.offsetMs : [];
    }),
  );
  const [time] = readings;
  if (readings.size !== 1)
    throw new InputError(`${flag} must be a date like 2024-03-04; got "${text}".`);
  if (!end || /:|^\d{9,}$/.test(text)) return time;
  return (
    endOfPeriod(time, full !== text ? "year" : /^\d{4}-\d\d$/.test(text) ? "month" : "day") - 1
  );
}

/** The first and the last time to keep. It throws if --from or --to is faulty. */
export function spanOf({ from, to }: SelectOptions): [number, number] {
  const first = from === undefined ? -Infinity : boundOf(from, "--from", false);
  const last = to === undefined ? Infinity : boundOf(to, "--to", true);
  if (first > last) throw new InputError(`--from ${from} is after --to ${to}.`);
  return [first, last];
}

export class Selection {
  /** By asset number: those asked for, or else all in the order in which they were met. */
  readonly symbols: string[];
  /** Spellings that were taken for an earlier symbol, such as abc for ABC. */
  readonly respelled: string[] = [];
  private readonly assets = new Map<string, number>();
  /** Every symbol of the file, wanted or not. */
  readonly met: string[] = [];
  /** By asset number, what a currency column says, or "" if its cell is empty. */
  readonly currencies: string[] = [];
  private readonly counted: number[] = [];
  private readonly from: number;
  private readonly to: number;

  constructor(
    private readonly name: string,
    readonly dated: boolean,
    readonly options: SelectOptions,
    private readonly exactSymbols = false,
  ) {
    const { from, to, assets = [] } = options;
    if (!dated && (from ?? to) !== undefined)
      throw new InputError(`--from and --to need dates, and ${name} has none.`);
    [this.from, this.to] = spanOf(options);
    this.symbols = [...new Set(assets)];
  }

  get choosesAssets(): boolean {
    return this.options.assets !== undefined;
  }

  covers(time: number): boolean {
    return !(time < this.from || time > this.to);
  }

  /** Whether rows may be left out before or among those that are kept. */
  get dropsRows(): boolean {
    return this.choosesAssets || this.from > -Infinity;
  }

  /** Notes the time of a row of the whole file, kept or not. */
  count(time: number): void {
    if (time !== this.counted.at(-1)) this.counted.push(time);
  }

  /** The number in the whole file of each of these rows, which are in order. */
  rowNumbers(times: readonly number[]): Float64Array {
    const all = Float64Array.from(this.counted).sort();
    let [at, number] = [0, 0];
    return Float64Array.from(times, (time) => {
      for (; all[at] < time; at++) if (all[at] !== all[at + 1]) number++;
      return number;
    });
  }

  /** The symbol's number, or −1 if it is not wanted. */
  assetOf(symbol: string): number {
    const key = this.keyOf(symbol);
    let asset = this.assets.get(key);
    if (asset !== undefined) {
      if (asset >= 0 && this.symbols[asset] !== symbol) this.respelled.push(symbol);
      return asset;
    }
    this.met.push(symbol);
    asset = this.options.assets
      ? this.symbols.findIndex((wanted) => this.keyOf(wanted) === key)
      : this.symbols.push(symbol) - 1;
    if (asset >= 0) this.symbols[asset] = symbol;
    if (asset >= MAX_ASSETS)
      throw new InputError(
        `${this.name} has more than ${MAX_ASSETS} symbols, which is the limit. Choose some with --assets.`,
      );
    this.assets.set(key, asset);
    return asset;
  }

  private keyOf(symbol: string): string {
    return this.exactSymbols ? symbol : symbolKey(symbol);
  }

  /** Call it once everything has been read. */
  requireAllFound(): void {
    const absent = this.symbols.find((symbol) => !this.assets.has(this.keyOf(symbol)));
    if (absent === undefined || this.assets.size === 0) return;
    throw new InputError(
      `${this.name} has no symbol "${absent}" for --assets.${suggest(absent, this.met)}`,
    );
  }
}
