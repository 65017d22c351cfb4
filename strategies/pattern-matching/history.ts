import type { Relisting } from "trimtab";
import kernel from "./history.as.ts?kernel";

// So many numbers go to the kernel at a time, and stay in the processor's nearest cache.
const BLOCK = 2048;
// Room in a row for assets that list later.
const SPARE = 16;

/** Every period's relatives, in blocks. A row may be longer than the assets. */
export class History {
  readonly rows: Float64Array[] = [];
  private readonly blocks: Float64Array[] = [];
  private readonly stride: number;
  private readonly blockRows: number;

  constructor(
    private assets: number,
    spare = 0,
  ) {
    this.stride = 2 * Math.ceil((assets + spare) / 2);
    this.blockRows = 2 * Math.ceil(BLOCK / this.stride / 2);
  }

  /** Returns a new row, to be filled. */
  advance(): Float64Array {
    const { rows, blocks, stride, blockRows } = this;
    const at = (rows.length % blockRows) * stride;
    if (at === 0) blocks.push(new Float64Array(blockRows * stride));
    const row = blocks[blocks.length - 1].subarray(at, at + stride);
    rows.push(row);
    return row;
  }

  /** The dot product of the newest row with each, both less 1, which keeps the sums accurate. */
  dotEach(out: number[]): void {
    const { rows, assets, stride, blockRows } = this;
    const results = stride + blockRows * stride;
    const memory = kernel.room(results + this.blocks.length * blockRows);
    const newest = rows[rows.length - 1];
    for (let i = 0; i < stride; i++) memory[i] = i < assets ? newest[i] - 1 : 0;
    for (const [k, block] of this.blocks.entries()) {
      memory.set(block, stride);
      kernel.calls.dotEach(assets, 0, stride, blockRows, stride, results + k * blockRows);
    }
    for (let t = 0; t < rows.length; t++) out[t] = memory[results + t];
  }

  /**
   * The history of other assets, in which a newcomer has not moved. It is this one while the rows are
   * long enough: new memory for every past period would cost several searches.
   */
  relisted(change: Relisting): History {
    const assets = change.sources.length;
    const heir = assets <= this.stride ? this : new History(assets, SPARE);
    const old = new Float64Array(this.stride);
    const parts = change
      .stretches()
      .map(({ from, to, length }) => ({ to, part: old.subarray(from, from + length) }));
    const newcomers = [...change.sources.keys()].filter((i) => change.sources[i] < 0);
    for (const row of this.rows) {
      old.set(row);
      const fitted = heir === this ? row : heir.advance();
      for (const { to, part } of parts) fitted.set(part, to);
      for (const i of newcomers) fitted[i] = 1;
    }
    heir.assets = assets;
    return heir;
  }
}
