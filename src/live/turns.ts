// Work that is done in order, whether or not some of it has to be waited for.

export type Soon<Value> = Value | Promise<Value>;

/** Goes on at once with a value that is there, and otherwise when it comes. */
export const after = <Value, Result>(value: Soon<Value>, next: (value: Value) => Result) =>
  value instanceof Promise ? value.then(next) : next(value);

export class Turns {
  private last: Promise<void> = Promise.resolve();
  private waiting = 0;
  private dropped = false;

  /** `onDone` follows each piece of work that was waited for, and `onError` one that failed. */
  constructor(
    private readonly onError: (error: unknown) => void,
    private readonly onDone: () => void,
  ) {}

  get busy(): boolean {
    return this.waiting > 0 && !this.dropped;
  }

  /** If nothing is waiting, the work begins at once, and what it throws then goes to the caller. */
  add(work: () => unknown): void {
    const result = this.busy ? this.last.then(() => this.dropped || work()) : work();
    if (!(result instanceof Promise)) return;
    this.waiting++;
    this.last = result
      .catch((error) => this.dropped || this.onError(error))
      .then(() => {
        this.waiting--;
        this.onDone();
      });
  }

  async done(): Promise<void> {
    while (this.busy) await this.last;
  }

  /** Gives up the work that is waiting. */
  drop(): void {
    this.dropped = true;
  }
}
