// Rows in time order: in memory while they are few, and in a temporary file beyond that.
import type { Block } from "../../market/market.js";
import { openScratchFile, type ScratchFile } from "../bytes/files.node.js";

const BLOCK_CELLS = 1 << 15;
const MEMORY_BYTES = 48 << 20;

interface Stored {
  readonly rows: number;
  readonly width: number;
  /** The times and then the prices; or where in the file they are. */
  readonly cells: Float64Array | number;
}

/** Rows may grow wider as symbols turn up. */
export class RowStore {
  rows = 0;
  private readonly stored: Stored[] = [];
  private bytes = 0;
  private file: ScratchFile | undefined;
  private times: number[] = [];
  private width = 0;
  private prices = new Float64Array(0);

  constructor(private readonly memoryBytes = MEMORY_BYTES) {}

  /** A row without any value is left out. */
  append(time: number, prices: Float64Array): void {
    let first = 0;
    while (first < prices.length && Number.isNaN(prices[first])) first++;
    if (first === prices.length) return;
    if (prices.length !== this.width || (this.times.length + 1) * this.width > this.prices.length) {
      this.seal();
      this.width = prices.length;
      if (this.prices.length < Math.max(BLOCK_CELLS, this.width))
        this.prices = new Float64Array(Math.max(BLOCK_CELLS, this.width));
    }
    this.prices.set(prices, this.times.length * this.width);
    this.times.push(time);
    this.rows++;
  }

  /** The rows, with the given columns in the given order. */
  *blocks(columns: readonly number[]): Generator<Block> {
    this.seal();
    let buffer = new Float64Array(0);
    for (const { rows, width, cells } of this.stored) {
      const size = rows * (width + 1);
      if (typeof cells === "number") {
        if (buffer.length < size) buffer = new Float64Array(size);
        this.file?.read(buffer.subarray(0, size), cells);
      }
      const source = typeof cells === "number" ? buffer : cells;
      const block = { times: source.subarray(0, rows), prices: source.subarray(rows, size) };
      if (columns.length === width && columns.every((column, k) => column === k)) yield block;
      else yield* rearranged(block, width, columns);
    }
  }

  private seal(): void {
    const { times, width } = this;
    if (times.length === 0) return;
    const cells = new Float64Array(times.length * (width + 1));
    cells.set(times);
    cells.set(this.prices.subarray(0, times.length * width), times.length);
    this.bytes += cells.byteLength;
    if (this.bytes > this.memoryBytes) this.file ??= openScratchFile();
    this.stored.push({ rows: times.length, width, cells: this.file?.append(cells) ?? cells });
    this.times = [];
  }
}

function* rearranged(
  { times, prices }: Block,
  width: number,
  columns: readonly number[],
): Generator<Block> {
  // Narrow early rows can be many, and each is about to be as wide as the whole market.
  const step = Math.ceil(BLOCK_CELLS / columns.length);
  for (let first = 0; first < times.length; first += step) {
    const part = times.subarray(first, first + step);
    const picked = new Float64Array(part.length * columns.length);
    for (let r = 0, at = 0; r < part.length; r++) {
      for (const column of columns)
        picked[at++] = column < width ? prices[(first + r) * width + column] : Number.NaN;
    }
    yield { times: part, prices: picked };
  }
}
