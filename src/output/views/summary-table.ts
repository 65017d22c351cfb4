import type { Settings } from "../../engine/settings.js";
import type { Summary } from "../../engine/summary.js";
import { figure, fixed, grouped, money, percent, plural, rate } from "../format.js";
import { table } from "../terminal/table.js";

export const marketLabel = ({ data, synthetic }: Pick<Summary, "data" | "synthetic">) =>
  synthetic ? `${data} (synthetic)` : data;

export const benchmarkName = ({ settings }: Summary) => settings.benchmark ?? "Market";

const SHORTEST_DAYS = 30;

/** Over less than a month, a figure for a year tells nobody anything. */
export const isShort = ({ days, periods, periodsPerYear }: Summary) =>
  (days ?? (365.25 * periods) / periodsPerYear) < SHORTEST_DAYS;

export function paramsLabel(params: object): string {
  return Object.entries(params)
    .filter(([, value]) => value !== null)
    .map(([key, value]) => `${key}=${value}`)
    .join(" ");
}

/** The settings that shape a result, in a line. */
export function settingsLabel(settings: Settings): string {
  const { buyCost, sellCost, every } = settings;
  const cost =
    buyCost === sellCost
      ? `${rate(buyCost)} a side`
      : `${rate(buyCost)} to buy, ${rate(sellCost)} to sell`;
  return [
    `cost ${cost} (${settings.costModel})`,
    settings.fee > 0 && `fee ${settings.fee}`,
    settings.impact > 0 &&
      `impact ${settings.impact}${settings.adv ? ` on ${figure(settings.adv)} a bar` : ""}`,
    `capital ${money(settings.capital)}`,
    settings.inflow > 0 && `inflow ${settings.inflow}`,
    settings.deposit && `deposit ${settings.deposit}`,
    settings.withdraw && `withdraw ${settings.withdraw}`,
    settings.cashRate && `cash earns ${rate(settings.cashRate)}`,
    settings.start && `from ${settings.start}`,
    settings.delay > 0 && `filled ${plural(settings.delay, "period")} late`,
    every !== 1 && `every ${typeof every === "number" ? plural(every, "bar") : every}`,
    settings.lot !== null &&
      `lots of ${settings.lot}${settings.rounding === "nearest" ? " to the nearest" : ""}`,
    settings.minOrder > 0 && `orders from ${settings.minOrder}`,
    settings.maxWeight !== null && `weights up to ${rate(settings.maxWeight)}`,
    settings.maxDrawdown !== null &&
      `${settings.onStop === "sell" ? "sell" : "stop"} at a drawdown of ${rate(settings.maxDrawdown)}`,
  ]
    .filter(Boolean)
    .join(", ");
}

export function summaryTable(summary: Summary): string {
  const unlessZero = (label: string, amount: number) =>
    amount > 0 ? [[label, money(amount)]] : [];
  const annual = (label: string, text: string) => (isShort(summary) ? [] : [[label, text]]);
  const name = summary.hindsight ? `${summary.strategy} (hindsight)` : summary.strategy;
  return [
    `${name} on ${marketLabel(summary)}: ${plural(summary.periods, "period")}, ${plural(summary.assets, "asset")}`,
    settingsLabel(summary.settings),
    "",
    table([
      ["Final wealth", money(summary.finalWealth)],
      ...unlessZero("Deposits", summary.deposits),
      ...unlessZero("Withdrawals", summary.withdrawals),
      ...unlessZero("Interest on cash", summary.cashInterest),
      ...unlessZero("Dividends", summary.dividends),
      ["Growth", `×${figure(summary.growth)}`],
      [`${benchmarkName(summary)} growth`, `×${figure(summary.marketGrowth)}`],
      ...annual("Annual return", percent(summary.annualReturn)),
      ...(summary.deposits + summary.withdrawals > 0
        ? annual("Money-weighted, a year", percent(summary.moneyWeightedReturn))
        : []),
      ...annual("Annual volatility", percent(summary.annualVolatility)),
      ...annual("Annual Sharpe", fixed(summary.annualSharpe)),
      ["Max drawdown", percent(summary.maxDrawdown)],
      ...annual("Annual Calmar", fixed(summary.calmar)),
      ["Total costs", money(summary.totalCosts)],
      ...unlessZero("  of which spread", summary.spread),
      ...unlessZero("  of which premiums", summary.premiums),
      ...unlessZero("  of which interest", summary.interest),
      ["Orders", grouped(summary.orders)],
      ["Turnover a period", percent(summary.turnover)],
      ["Mean excess return", figure(summary.meanExcessReturn)],
      ["Sharpe a period", fixed(summary.sharpe, 4)],
      ["Information ratio a period", fixed(summary.informationRatio, 4)],
      ["Downside ratio a period", fixed(summary.downsideRatio, 4)],
    ]),
  ].join("\n");
}
