// A paper run as people read it: positions, orders and the feed's health.

import { sumOfSizes } from "../../engine/account/books.js";
import type { Order } from "../../engine/step.js";
import { type Sheet, TearSheet } from "../../engine/tear-sheet.js";
import type { FeedHealth } from "../../feeds/feed.js";
import type { JournalReader } from "../../journal/reader.js";
import type { Alert, State } from "../../journal/records.js";
import { cashLabel } from "../../market/cash-label.js";
import { Trace } from "../../runner/trace.js";
import { timeCell } from "../csv/csv.js";
import { figure, grouped, money, percent, quantityText } from "../format.js";
import type { FactsSection, TableSection } from "../page.js";

const numeric = <Value extends number | null>(value: Value, format: (value: Value) => string) => ({
  text: format(value),
  value,
});

type Account = Pick<State, "positions" | "cash">;

const worthOf = ({ quantity, price }: Account["positions"][number]) => quantity * price;

/** An account that has no wealth left has no shares of it either. */
const shareOf = (value: number, wealth: number) => (wealth > 0 ? value / wealth : null);

export function exposureOf({ positions, cash }: Account) {
  const values = positions.map(worthOf);
  const invested = values.reduce((a, b) => a + b, 0);
  const wealth = cash + invested;
  return { wealth, gross: shareOf(sumOfSizes(values), wealth), net: shareOf(invested, wealth) };
}

/** The largest first, whether long or short. */
export function positionsSection(account: Account): TableSection {
  const { positions, cash } = account;
  const { wealth, gross, net } = exposureOf(account);
  const worth = (value: number) => [
    numeric(value, money),
    numeric(shareOf(value, wealth), percent),
  ];
  const rows = positions
    .toSorted((a, b) => Math.abs(worthOf(b)) - Math.abs(worthOf(a)))
    .map(({ symbol, quantity, price, stale }) => [
      `${symbol}${quantity < 0 ? " (short)" : ""}${stale ? " (stale)" : ""}`,
      ...worth(quantity * price),
      numeric(quantity, quantityText),
      numeric(price, money),
    ]);
  const blank = { text: "", value: null };
  // Rounding leaves a speck of cash in a fully invested account.
  const shownCash = Math.abs(cash) < 1e-11 * wealth ? 0 : cash;
  const borrows = shownCash < 0 || positions.some(({ quantity }) => quantity < 0);
  return {
    kind: "table",
    title: "Positions",
    ...(borrows && { note: `Gross exposure is ${percent(gross)}, and net ${percent(net)}.` }),
    headings: ["symbol", "value", "weight", "quantity", "price"],
    rows: [
      ...rows,
      [cashLabel(positions.map(({ symbol }) => symbol)), ...worth(shownCash), blank, blank],
    ],
  };
}

export function ordersSection(orders: readonly Order[]): TableSection {
  return {
    kind: "table",
    title: "Recent orders",
    headings: ["symbol", "side", "quantity", "price", "value", "fee", "period", "time"],
    rows: orders.map((order) => [
      order.symbol,
      order.side,
      numeric(order.quantity, quantityText),
      numeric(order.price, money),
      numeric(order.value, money),
      numeric(order.fee, figure),
      numeric(order.period, String),
      timeCell(order.time),
    ]),
  };
}

export function alertsSection(alerts: readonly Alert[]): FactsSection {
  const facts = alerts
    .toReversed()
    .map(({ time, message }) => [timeCell(time - (time % 1000)), message] as const);
  return {
    kind: "facts",
    title: "Recent warnings",
    facts,
    note: facts.length > 0 ? undefined : "None.",
  };
}

export function healthSection(feed: FeedHealth, lastBar: number | null): FactsSection {
  return {
    kind: "facts",
    title: "Feed health",
    facts: [
      ["connection", feed.connected ? "connected" : "not connected"],
      ["last frame", timeCell(feed.lastFrameAt) || "none"],
      ["last bar", timeCell(lastBar) || "none, or undated"],
      ["frames", `${grouped(feed.frames)}, of which ${grouped(feed.malformed)} malformed`],
      [
        "dropped",
        `${grouped(feed.duplicates)} duplicate, ${grouped(feed.late)} late, ${grouped(feed.heldBack)} held back, ${grouped(feed.ignoredQuotes ?? 0)} quotes ignored`,
      ],
      [
        "interruptions",
        `${grouped(feed.disconnects)} disconnects, ${grouped(feed.gaps)} gaps, ${grouped(feed.missedPeriods)} periods missed`,
      ],
    ],
  };
}

export function traceOf(journal: JournalReader): Trace {
  const trace = new Trace();
  for (const step of journal.allocations()) trace.add(step);
  return trace;
}

export function sheetOf(journal: JournalReader): Sheet {
  const sheet = new TearSheet(true);
  const marks = new Map<string, number>();
  for (const { bar, closed } of journal.steps()) {
    for (const [i, price] of bar.prices.entries())
      if (price >= 0) marks.set(journal.symbols[i], price);
    sheet.add(closed);
  }
  const { summary } = journal.state();
  sheet.book(journal.orders(1, summary.periods));
  return sheet.finish((symbol) => marks.get(symbol) ?? 0, summary);
}
