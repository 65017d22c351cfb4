/** The last few vectors of a stream, in buffers that are reused. */
export class Window {
  private readonly rows: Float64Array[] = [];
  private newest = -1;

  constructor(
    readonly capacity: number,
    readonly width: number,
  ) {}

  get length(): number {
    return this.rows.length;
  }

  get full(): boolean {
    return this.rows.length === this.capacity;
  }

  /** Makes room for a new row and returns it to be filled. It still holds the row it replaces. */
  advance(): Float64Array {
    this.newest = this.newest + 1 === this.capacity ? 0 : this.newest + 1;
    if (this.newest === this.rows.length) this.rows.push(new Float64Array(this.width));
    return this.rows[this.newest];
  }

  clear(): void {
    this.rows.length = 0;
    this.newest = -1;
  }

  push(row: Float64Array): void {
    this.advance().set(row);
  }

  /** The row that arrived `age` rows ago; 0 is the newest. */
  ago(age: number): Float64Array {
    const at = this.newest - age;
    return this.rows[at < 0 ? at + this.capacity : at];
  }
}
