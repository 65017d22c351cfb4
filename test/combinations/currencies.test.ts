// A run in another currency equals one on prices that were converted beforehand.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { backtest, createMarket, parseMarket } from "trimtab";
import { expect, it } from "vitest";
import { columnsOf, wholeTable } from "../../src/market/market.js";
import { scratch } from "../support/files.js";
import { draws } from "../support/long.js";
import { draw } from "./draw.js";

const DRAWS = Number(process.env.TRIMTAB_DRAWS ?? draws(1250));
const FIRST = Number(process.env.TRIMTAB_SEED ?? 1);
const DAY = 86_400_000;
const FOREIGN = ["EUR", "GBP", "JPY"];
const date = (time) => new Date(time).toISOString().slice(0, 10);
const csv = (rows) => rows.map((row) => row.join()).join("\n");

/** Each currency's worth in dollars, with gaps. Powers of two keep products exact, so no tie can turn. */
function drawRates({ pick, chance }, times) {
  const days = [];
  for (let day = times[0] - 3 * DAY; day <= times.at(-1) + 2 * DAY; day += DAY) {
    const quoted = () => days.length % 3 === 0 || chance(0.6);
    days.push([day, ...FOREIGN.map(() => (quoted() ? pick([0.5, 1, 1, 1, 2]) : null))]);
  }
  const inverse = FOREIGN.map(() => chance(0.5));
  const names = FOREIGN.map((code, k) => {
    const [base, quote] = inverse[k] ? ["USD", code] : [code, "USD"];
    return pick([base + quote, `${base}/${quote}`, `${base}${quote}=X`]);
  });
  const rows = days.map(([day, ...rates]) => [
    date(day),
    ...rates.map((rate, k) => rate && (inverse[k] ? 1 / rate : rate)),
  ]);
  const wait = times[1] - times[0] < DAY ? DAY : 0;
  const dollars = (code, time) => {
    const k = FOREIGN.indexOf(code) + 1;
    return k === 0 ? 1 : days.findLast((row) => row[0] + wait <= time && row[k])[k];
  };
  return { text: csv([["date", ...names], ...rows]), dollars };
}

it(`equals a run on converted prices in ${DRAWS} draws`, {
  timeout: 60_000 + 200 * DRAWS,
}, async () => {
  const folder = scratch();
  const [fx, actionsPath] = ["fx.csv", "actions.csv"].map((name) => join(folder, name));
  let converted = 0;
  for (let seed = FIRST; seed < FIRST + DRAWS; seed++) {
    const { table, strategy, options, roll } = draw(seed);
    const { symbols, prices, times } = table;
    if (!times || symbols.some((_, i) => prices.every((row) => row[i] === null))) continue;
    const priced = times.filter((_, r) => prices[r].some(Boolean));
    // Sparse bars within a day would be read as daily bars, or as ticks.
    const isSparse =
      new Set(priced.map(date)).size === priced.length ||
      (symbols.length > 1 && prices.flat().filter(Boolean).length < 1.2 * priced.length);
    if (times[1] - times[0] < DAY && isSparse) continue;
    const [currency, ...own] = [0, ...symbols].map(() => roll.pick(["USD", ...FOREIGN]));
    const { text, dollars } = drawRates(roll, times);
    const rate = (i, time) => dollars(own[i], time) / dollars(currency, time);
    // A file dates its actions by the day, and drops a row that repeats another.
    const dated = (table.actions ?? []).map((action) => ({
      ...action,
      time: Math.floor(action.time / DAY) * DAY,
    }));
    const actions = [...new Map(dated.map((action) => [JSON.stringify(action), action])).values()];
    const opens = prices.map((row) => row.map((price) => price && price * 1.001));
    const convert = (rows) =>
      rows.map((row, r) => row.map((price, i) => price && price * rate(i, times[r])));
    const expected = createMarket({
      symbols,
      times,
      prices: convert(prices),
      columns: { open: convert(opens) },
      actions: actions.map((action) => {
        const i = symbols.indexOf(action.symbol);
        const paid = times.find((time, r) => time >= action.time && prices[r][i]) ?? times[0];
        return { ...action, dividend: action.dividend * rate(i, paid) };
      }),
    });

    writeFileSync(fx, text);
    const lines = actions.map((one) => [date(one.time), one.symbol, one.split, one.dividend]);
    writeFileSync(actionsPath, csv([["date,symbol,split,dividend"], ...lines]));
    const inColumn = roll.chance(0.5);
    const rows = times.flatMap((time, r) =>
      symbols.flatMap((symbol, i) => {
        const cells = [new Date(time).toISOString(), symbol, prices[r][i], opens[r][i]];
        return prices[r][i] ? [[...cells, inColumn ? own[i] : ""]] : [];
      }),
    );
    const market = await parseMarket(csv([["date,symbol,close,open,currency"], ...rows]), {
      currency,
      fx,
      actions: actionsPath,
      ...(!inColumn && { currencies: symbols.map((symbol, i) => `${symbol}=${own[i]}`).join() }),
    });
    const outcome = async (source) => {
      const result = await backtest(source, strategy, { ...options, history: true });
      const table = [wholeTable(source).prices, columnsOf(source).open()];
      return [table.map((values) => [...values]), result.orders, result.summary.finalWealth];
    };
    expect(await outcome(market), `seed ${seed}`).toEqual(await outcome(expected));
    if (own.some((code) => code !== currency)) converted++;
  }
  expect(converted).toBeGreaterThan(DRAWS / 3);
});
