import { type Notice, type NoticeKind, warning } from "../support/notice.js";

// A user's strategy could raise a fresh message in every period.
const MOST_MESSAGES = 100;
// So could an asset that is delisted and comes back, for as long as a run lasts.
const MOST_ABOUT_ASSETS = 10_000;
const LEFT_OUT = warning("other", "Further warnings were left out.");

/** A run's notices, each counted rather than repeated. */
export class NoticeLog {
  /** Raised for the period under way. They count once it completes. */
  readonly open: Notice[] = [];
  /** Hears each notice when it is first raised. */
  onFirst: ((notice: Notice) => void) | undefined;
  /** By their text. */
  private readonly seen = new Map<string, Notice>();
  private aboutAssets = 0;
  private listed: readonly Notice[] | undefined;

  constructor(private readonly clock: { readonly time: number }) {}

  /** `message` is a sentence without its full stop. */
  add(kind: NoticeKind, message: string, symbol?: string): void {
    const text = `${message}.`;
    if (this.open.some((notice) => notice.text === text)) return;
    const { time } = this.clock;
    const notice = warning(kind, text, {
      ...(symbol !== undefined && { symbol }),
      ...(!Number.isNaN(time) && { time }),
    });
    this.open.push(notice);
    if (!this.seen.has(text) && this.hasRoomFor(notice)) this.onFirst?.(notice);
  }

  close(period: number): void {
    if (this.open.length === 0) return;
    this.listed = undefined;
    for (const raised of this.open.splice(0)) {
      const notice = this.seen.has(raised.text) || this.hasRoomFor(raised) ? raised : LEFT_OUT;
      const first = this.seen.get(notice.text) ?? { ...notice, period };
      if (!first.count && notice.symbol !== undefined) this.aboutAssets++;
      this.seen.set(notice.text, { ...first, count: (first.count ?? 0) + 1 });
    }
  }

  list(): readonly Notice[] {
    this.listed ??= [...this.seen.values()];
    return this.listed;
  }

  /** Notices about assets have room of their own, so that they crowd out no others. */
  private hasRoomFor({ symbol }: Notice): boolean {
    return symbol === undefined
      ? this.seen.size - this.aboutAssets < MOST_MESSAGES
      : this.aboutAssets < MOST_ABOUT_ASSETS;
  }
}
