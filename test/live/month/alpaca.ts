// Alpaca's stream and REST API, serving the truth.
import { newYorkMidnight, tradingDay, tradingDays } from "./calendar.js";
import { candleOf, candlesOf } from "./candles.js";
import { between, DAY, dateOf, floorTo, HOUR, iso, MINUTE } from "./time.js";

export const KEYS = { key: "PKMONTH", secret: "month-secret" };
// Short of any limit asked for, as real pages can be.
const PAGE = 200;

export function alpaca({ calendar, history, end }, truth) {
  const paged = (rows, query) => {
    const first = Number(query.page_token ?? 0);
    const next = first + Math.min(PAGE, Number(query.limit ?? PAGE));
    return [rows.slice(first, next), next < rows.length ? `${next}` : null];
  };
  const grouped = (rows) => {
    const groups = {};
    for (const [key, row] of rows) groups[key] = [...(groups[key] ?? []), row];
    return groups;
  };

  const dailyCandles = (trades, from, to, now) =>
    tradingDays(calendar, from - DAY, to).flatMap(({ day, open, late }) => {
      const start = newYorkMidnight(day);
      const eligible = between(trades, open, Math.min(late, now + 1)).filter(
        ({ condition }) => condition !== "T",
      );
      return start >= from && start <= to && eligible.length > 0 ? candleOf(start, eligible) : [];
    });

  function bars(query, now) {
    const [, count, unit] = /^(\d+)(Min|Hour|Day)$/.exec(query.timeframe);
    if ((query.adjustment ?? "raw") !== "raw") throw new Error("asked for adjusted candles");
    const from = Date.parse(query.start);
    const to = query.end ? Date.parse(query.end) : now;
    const rows = query.symbols.split(",").flatMap((symbol) => {
      const { trades } = truth.listing(symbol);
      const candles =
        unit === "Day"
          ? dailyCandles(trades, from, to, now)
          : candlesOf(trades, count * (unit === "Min" ? MINUTE : HOUR), from, to, now);
      return candles.map(({ start, open: o, high: h, low: l, close: c, count: n }) => [
        symbol,
        { t: iso(start), o, h, l, c, v: 100 * n, n },
      ]);
    });
    const [page, token] = paged(rows, query);
    return { bars: grouped(page), next_page_token: token };
  }

  function corporateActions(query, now) {
    const { start = dateOf(now), end = dateOf(now) } = query;
    const listed = ({ actions, falseActions }) => [...actions, ...falseActions];
    const rows = query.symbols.split(",").flatMap((symbol) =>
      listed(truth.listing(symbol)).flatMap(({ day, announced, split, dividend, undated }, i) => {
        // The window filters on the day of processing: for a dividend, that of payment.
        const processed = dateOf(split ? day : day + 14 * DAY);
        if (announced > now || processed < start || processed > end) return [];
        const id = `${symbol}-${i}`;
        const row = {
          id,
          symbol,
          ...(!undated && { ex_date: dateOf(day) }),
          process_date: processed,
        };
        if (!split) return [["cash_dividends", { ...row, rate: dividend, special: false }]];
        if (split === 1.0625) return [["stock_dividends", { ...row, rate: split }]];
        return split > 1
          ? [["forward_splits", { ...row, old_rate: 2, new_rate: 2 * split }]]
          : [["reverse_splits", { ...row, old_rate: 1 / split, new_rate: 1 }]];
      }),
    );
    const [page, token] = paged(rows, query);
    return { corporate_actions: grouped(page), next_page_token: token };
  }

  function answer(path, query, now) {
    if (path.startsWith("/v2/assets/"))
      return { symbol: path.split("/").at(-1), status: "active", tradable: true };
    if (path === "/v2/stocks/bars") return bars(query, now);
    if (path === "/v1/corporate-actions") return corporateActions(query, now);
    if (path === "/v2/clock") {
      const today = tradingDay(calendar, floorTo(now, DAY));
      return { timestamp: iso(now), is_open: now >= today?.open && now < today?.close };
    }
    if (path !== "/v2/calendar") return undefined;
    // The years around it would be most of the month's work.
    const days = tradingDays(
      calendar,
      Math.max(history - 14 * DAY, Date.parse(query.start)),
      Math.min(end + 14 * DAY, Date.parse(query.end)),
    );
    return days.map(({ day, half }) => ({
      date: dateOf(day),
      open: "09:30",
      close: half ? "13:00" : "16:00",
      session_open: "0400",
      session_close: half ? "1700" : "2000",
    }));
  }

  function accept(peer) {
    const active = { trades: [], quotes: [], statuses: [] };
    peer.send([{ T: "success", msg: "connected" }]);
    return {
      receive(message) {
        if (message.action === "auth") {
          if (peer.slotTaken())
            return peer.send([{ T: "error", code: 406, msg: "connection limit exceeded" }]);
          return peer.send([{ T: "success", msg: "authenticated" }]);
        }
        for (const channel of Object.keys(active))
          active[channel].push(...(message[channel] ?? []));
        peer.send([{ T: "subscription", ...active }]);
        peer.subscribed();
      },
      frame(event) {
        const { kind, symbol: S, at, ahead = 0 } = event;
        const common = { S, t: iso(at + ahead).replace("Z", "417Z"), z: "C" };
        if (kind === "trade" && active.trades.includes(S)) {
          const c = [...new Set(["@", event.condition])];
          return [{ T: "t", ...common, i: event.id, x: "V", p: event.price, s: 100, c }];
        }
        if (kind === "quote" && active.quotes.includes(S))
          return [{ T: "q", ...common, bp: event.bid, bs: 1, ap: event.ask, as: 1, c: ["R"] }];
        if (kind === "status" && active.statuses.includes(S))
          return [{ T: "s", ...common, sc: event.halted ? "H" : "T" }];
      },
    };
  }

  return { answer, accept, banStatus: 429 };
}
