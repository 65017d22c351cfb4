// Alpaca's calendar and corporate actions, from their replies.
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

type Action = Announcements["actions"][number];

function effectOf(kind: string, row: wire.Fields): Partial<Action> | undefined {
  switch (kind) {
    case "forward_splits":
    case "reverse_splits":
      return { split: wire.price(row.new_rate) / wire.price(row.old_rate) };
    case "stock_dividends": {
      // The rate is documented as the shares added, but also comes as the shares after: 1.0625.
      const rate = wire.price(row.rate);
      return rate > 1 ? { split: rate, otherSplit: 1 + rate } : { split: 1 + rate };
    }
    case "cash_dividends":
      return { dividend: row.rate === 0 ? 0 : wire.price(row.rate) };
    case "capital_gains_distributions":
      return row.rate ? { dividend: wire.price(row.rate) } : undefined;
    case "spin_offs": {
      // Without the rates, the fall in price still tells its worth.
      const shares = wire.size(row.new_rate) / wire.size(row.source_rate);
      return {
        spinOff: {
          symbol: String(row.new_symbol ?? "a company"),
          shares: shares < Infinity ? shares : 0,
        },
      };
    }
    case "worthless_removals":
      return { worthless: true };
  }
}

export function announcementsOf(
  pages: readonly wire.Fields[],
  symbols: readonly string[],
): Announcements {
  const actions: Action[] = [];
  const events: Announcements["events"][number][] = [];
  const seen = new Set<unknown>();

  function read(kind: string, row: wire.Fields): void {
    const id = row.id ?? JSON.stringify(row);
    const named = row.acquiree_symbol ?? row.old_symbol ?? row.source_symbol ?? row.symbol;
    // An acquirer's symbol returns its mergers too, and they do not touch its shares.
    if (seen.has(id) || (named && !symbols.includes(String(named)))) return;
    seen.add(id);
    const what = kind.replace(/s$/, "").replaceAll("_", " ");
    try {
      const symbol = wire.text(named);
      const effect = effectOf(kind, row);
      const time = dateOf(
        effect && !effect.worthless
          ? row.ex_date
          : (row.effective_date ?? row.ex_date ?? row.process_date),
      );
      if (effect) actions.push({ symbol, time, split: 1, dividend: 0, ...effect });
      const renames = kind === "name_changes" || kind === "reverse_splits";
      if (renames ? !row.new_symbol || row.new_symbol === symbol : effect) return;
      const news = renames ? `changes its name to ${row.new_symbol}` : `has a ${what}`;
      const text = `${symbol} ${news} on ${formatTime(time)}. That is not applied: if its prices stop, the holding is sold at the last one by --delist-after`;
      events.push({ time, text });
    } catch (error) {
      if (!(error instanceof wire.MalformedError)) throw error;
      const date = row.ex_date ?? row.process_date;
      const text = `Alpaca lists a ${what}${named ? ` of ${named}` : ""}${date ? ` for ${date}` : ""} without a usable symbol, ex_date or rate. That row is skipped`;
      events.push({ time: Date.parse(String(date)) || Infinity, text });
    }
  }

  for (const page of pages)
    for (const [kind, rows] of Object.entries(wire.fields(page.corporate_actions ?? {})))
      for (const row of wire.list(rows ?? [])) read(kind, wire.isFields(row) ? row : {});
  return { actions, events };
}
