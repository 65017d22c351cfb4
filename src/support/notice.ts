// What a run or a reader has to say beside its result. Code reads the kind, and people the text.
import { formatTime } from "./time.js";

export type NoticeKind =
  // About the data.
  | "suspected-split"
  | "split-not-in-price"
  | "old-prices"
  | "no-last-price"
  | "short-span"
  | "benchmark-unpriced"
  | "no-dividends"
  | "mixed-currencies"
  // About the holdings that orders start from.
  | "default-strategy"
  | "merged-accounts"
  | "left-alone"
  | "benchmark-untraded"
  // About one holding.
  | "delisted"
  | "relisted"
  | "worthless"
  // About borrowing.
  | "over-leverage"
  | "margin-call"
  | "free-borrowing"
  // About orders.
  | "costs-too-high"
  | "fee-too-high"
  | "idle-after-rounding"
  // About the strategy.
  | "invalid-decision"
  | "definition"
  | "restarted"
  | "assets-waiting"
  | "credit-rate"
  | "window-unfilled"
  | "stopped"
  /** A strategy's own `warn`, or a remark that only its text tells from others. */
  | "other";

export interface Notice {
  readonly kind: NoticeKind;
  /** An alert is something that a run's owner should hear of at once. */
  readonly level: "warning" | "alert";
  /** A whole sentence. */
  readonly text: string;
  readonly symbol?: string;
  /** When it first happened: in epoch milliseconds, and as the period of the run. */
  readonly time?: number;
  readonly period?: number;
  /** The number of periods in which it happened. */
  readonly count?: number;
}

export const warning = (
  kind: NoticeKind,
  text: string,
  about?: Pick<Notice, "symbol" | "time">,
): Notice => ({ kind, level: "warning", text, ...about });

/** The text, with when and how often it happened. This is how `warnings` lists a notice. */
export function sentenceOf({ text, time, period, count = 1 }: Notice): string {
  if (period === undefined) return text;
  const when = count === 1 ? `period ${period}` : `${count} times, first in period ${period}`;
  return `${text.slice(0, -1)} (${when}${time === undefined ? "" : `, on ${formatTime(time)}`}).`;
}

/** A result's notices, both as sentences and as values. */
export interface Noted {
  readonly warnings: readonly string[];
  /** One for each of `warnings`. Journals of formats 1 and 2 have none. */
  readonly notices?: readonly Notice[];
}

export const noted = (notices: readonly Notice[]) => ({
  warnings: notices.map(sentenceOf),
  notices,
});

/** Sentences that came without notices are of no known kind. */
export const noticesOf = ({ warnings = [], notices }: Partial<Noted>): readonly Notice[] =>
  notices?.length === warnings.length ? notices : warnings.map((text) => warning("other", text));

/** Notices with the same key say the same thing, perhaps of other assets or with other figures. */
export const likenessOf = ({ kind, text }: Notice) =>
  kind === "other" || kind === "definition" ? text.replace(/(?<![\w"-])\d[\d.,:e+-]*/g, "#") : kind;

export const withNotices = <Subject extends Partial<Noted>>(
  subject: Subject,
  more: readonly Notice[],
) => ({
  ...subject,
  ...noted([...noticesOf(subject), ...more]),
});
