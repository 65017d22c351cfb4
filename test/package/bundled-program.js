// A user's program, which the tests run in Node as it is, and from bundles.
import { lastValueFrom, Observable } from "rxjs";
import { backtest, loadMarket, optimize, parseMarket, replay, trade } from "trimtab";
import * as strategies from "trimtab/strategies";

const OPTIONS = { every: "month", deposit: "500/quarter", cost: 0.001 };

/** Enough rows for the allocators, which look back for 253. */
const demo = () => loadMarket("demo", { to: "2022-06", assets: ["ALFA", "BRAVO", "ECHO", "GOLF"] });

const figures = ({ finalWealth, deposits, periods, warnings }) => ({
  finalWealth,
  deposits,
  periods,
  warnings,
});

export async function everyStrategy() {
  const prices = await demo();
  const { length } = prices.symbols;
  const weight = () => new Float64Array(prices.rows * length).map((_, k) => (k % 3) / 2 / length);
  const market = { ...prices, columns: { weight } };
  const results = {};
  for (const [name, factory] of Object.entries(strategies)) {
    const { summary, orders } = await backtest(market, factory(), { ...OPTIONS, history: true });
    results[name] = { ...figures(summary), orders: orders.length };
  }
  return results;
}

export async function stream() {
  const bars = replay(await demo());
  const { summary } = await lastValueFrom(bars.pipe(trade(strategies.eg(), OPTIONS)));
  return { ...figures(summary), isUsersObservable: bars instanceof Observable };
}

export const solve = async (problem) => (await optimize(problem)).objective;

/** For each file, given as a name, bytes in an array and options: what was read, or the refusal. */
export async function parse(files) {
  const results = {};
  for (const [name, bytes, options] of files) {
    try {
      const market = await parseMarket(Uint8Array.from(bytes), { ...options, name });
      const { summary } = await backtest(market, strategies.ucrp());
      results[name] = { symbols: market.symbols, ...figures(summary) };
    } catch (error) {
      // Each runtime words the damage in its own way.
      results[name] = `${error.name}: ${error.message.replace(/(?<=gzip file) \(.*\)/, "")}`;
    }
  }
  return results;
}

export const load = (source) =>
  loadMarket(source).then(
    ({ symbols }) => symbols,
    (error) => `${error.name}: ${error.message}`,
  );
