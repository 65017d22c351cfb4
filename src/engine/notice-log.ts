// A user's strategy could put a fresh message in every period.
const MAX_KINDS = 100;
// So could an asset that is delisted and comes back, for as long as a run lasts.
const MAX_EVENTS = 10_000;

/** A run's warnings, each counted rather than repeated. */
export class Warnings {
  private readonly seen = new Map<string, { first: number; count: number }>();
  /** Raised for the period under way; they count once it completes. */
  readonly open: string[] = [];
  private readonly events = new Set<string>();
  private listed: readonly string[] | undefined;

  /** Hears each message when it is first raised. */
  onFirst: ((message: string) => void) | undefined;

  add(message: string): void {
    if (this.open.includes(message)) return;
    this.open.push(message);
    const room = this.seen.size < MAX_KINDS + this.events.size;
    if (room && !this.seen.has(message)) this.onFirst?.(message);
  }

  /** Something that happened to one asset. However many there are, they crowd out nothing else. */
  addEvent(message: string): void {
    if (this.events.size < MAX_EVENTS) this.events.add(message);
    this.add(message);
  }

  isEvent(message: string): boolean {
    return this.events.has(message);
  }

  close(period: number): void {
    if (this.open.length === 0) return;
    this.listed = undefined;
    for (const raised of this.open.splice(0)) {
      const fits =
        this.seen.size < MAX_KINDS + this.events.size ||
        this.seen.has(raised) ||
        this.events.has(raised);
      const message = fits ? raised : "Further warnings were left out";
      const entry = this.seen.get(message) ?? { first: period, count: 0 };
      entry.count++;
      this.seen.set(message, entry);
    }
  }

  list(): readonly string[] {
    this.listed ??= Array.from(this.seen, ([message, { first, count }]) =>
      count === 1
        ? `${message} (period ${first}).`
        : `${message} (${count} times, first in period ${first}).`,
    );
    return this.listed;
  }
}
