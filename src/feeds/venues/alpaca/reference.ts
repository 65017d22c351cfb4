// Alpaca's calendar and corporate actions, from their replies.
import type { CorporateAction } from "../../../market/actions.js";
import { formatTime } from "../../../support/time.js";
import { type Session, WEEKDAY } from "../../bars/sessions.js";
import * as wire from "../../connection/wire.js";
import type { Announcements } from "../../feed.js";

const dateOf = (value: unknown) => wire.time(`${wire.text(value)}T00:00:00Z`);

/** Regular hours come as 09:30, and extended hours as 0400. */
function minutesOf(value: unknown): number {
  const [, hours, minutes] =
    /^(\d\d):?(\d\d)$/.exec(wire.text(value)) ?? wire.malformed("a time of day");
  return 60 * Number(hours) + Number(minutes);
}

export function sessionsOf(reply: unknown): Session[] {
  return wire
    .list(reply)
    .map(wire.fields)
    .map((day) => ({
      date: dateOf(day.date),
      regular: [minutesOf(day.open), minutesOf(day.close)],
      extended: day.session_open
        ? [minutesOf(day.session_open), minutesOf(day.session_close)]
        : WEEKDAY.extended,
    }));
}

function actionOf(
  kind: string,
  row: wire.Fields,
): Pick<CorporateAction, "split" | "dividend"> | undefined {
  if (kind === "forward_splits" || kind === "reverse_splits")
    return { split: wire.price(row.new_rate) / wire.price(row.old_rate), dividend: 0 };
  if (kind === "stock_dividends") return { split: 1 + wire.price(row.rate), dividend: 0 };
  const paysCash =
    kind === "cash_dividends" || (kind === "capital_gains_distributions" && row.rate);
  return paysCash ? { split: 1, dividend: wire.side(row.rate) || 0 } : undefined;
}

function eventOf(
  kind: string,
  row: wire.Fields,
  symbols: readonly string[],
): Announcements["events"] {
  const symbol = String(row.acquiree_symbol ?? row.old_symbol ?? row.source_symbol ?? row.symbol);
  // An acquirer's symbol returns its mergers too, and they do not touch its shares.
  if (!symbols.includes(symbol) || (kind === "name_changes" && row.new_symbol === symbol))
    return [];
  const time = dateOf(row.effective_date ?? row.ex_date ?? row.process_date);
  const what =
    kind === "name_changes" || kind === "reverse_splits"
      ? `changes its name to ${row.new_symbol}`
      : `has a ${kind.replace(/s$/, "").replaceAll("_", " ")}`;
  const text = `${symbol} ${what} on ${formatTime(time)}. That is not applied: once it has no price, the holding is sold at its last one by --delist-after`;
  return [{ time, text }];
}

export function announcementsOf(
  pages: readonly wire.Fields[],
  symbols: readonly string[],
): Announcements {
  const actions: CorporateAction[] = [];
  const events: Announcements["events"][number][] = [];
  const seen = new Set<unknown>();
  for (const [kind, rows] of pages.flatMap((page) =>
    Object.entries(wire.fields(page.corporate_actions ?? {})),
  )) {
    for (const row of wire.list(rows ?? []).map(wire.fields)) {
      const id = row.id ?? JSON.stringify(row);
      if (seen.has(id)) continue;
      seen.add(id);
      const action = actionOf(kind, row);
      if (action)
        actions.push({ symbol: wire.text(row.symbol), time: dateOf(row.ex_date), ...action });
      if (!action || (row.new_symbol && row.new_symbol !== row.symbol))
        events.push(...eventOf(kind, row, symbols));
    }
  }
  return { actions, events };
}
