import { existsSync, realpathSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import {
  type HoldingsFile,
  hasHeading,
  openHoldings,
  readHoldings,
} from "../../data/holdings/read.js";
import { LOAD_OPTIONS } from "../../data/load-options.js";
import type { Order } from "../../engine/step.js";
import { requireOnline } from "../../engine/strategy/strategy.js";
import { wantedColumns } from "../../engine/wanted-columns.js";
import { cashLabel } from "../../market/cash-label.js";
import { csvLine, ORDERS_HEADER, orderLine, timeCell } from "../../output/csv/csv.js";
import { money, percent, plural, quantityText } from "../../output/format.js";
import { writeOutput } from "../../output/output-file.js";
import { table } from "../../output/terminal/table.js";
import { IDLE_OPTIONS, type OrderList, ordersFor } from "../../research/orders-now.js";
import { InputError } from "../../support/errors.js";
import { noted, noticesOf, warning } from "../../support/notice.js";
import { makeStrategy } from "../catalogue.js";
import {
  addColumnFlag,
  addDataFlags,
  DATA_HELP,
  type DataFlags,
  openMarket,
} from "../data-flags.js";
import { addRunFlags, addStrategyFlags, paramsOf, type RunFlags, runOptionsOf } from "../flags.js";
import { examples, note, print, warn } from "../output.js";

interface Flags extends RunFlags, DataFlags {
  readonly holdings: string;
  readonly account?: string;
  readonly quantityColumn?: string;
  readonly holdingsSymbolColumn?: string;
  readonly holdingsEncoding?: string;
  readonly symbolColumn?: string;
  readonly out?: string;
}

export function register(command: Command): void {
  command
    .argument("<data>", DATA_HELP)
    .requiredOption(
      "--holdings <file>",
      "your broker's export of positions, or symbol,quantity rows and one for CASH",
    )
    .option("--account <name>", "the one account to read from the holdings, by number or name")
    .option(
      "--quantity-column <name>",
      "the holdings' column of quantities: a heading, or a number from 1",
    )
    .option("--holdings-symbol-column <name>", "the holdings' column of symbols, likewise")
    .option(
      "--holdings-encoding <name>",
      "the holdings' encoding, such as shift_jis (default: detected)",
    );
  addDataFlags(addRunFlags(addStrategyFlags(addColumnFlag(command)), IDLE_OPTIONS))
    .option("--out <dir>", "write orders.csv, and holdings-after.csv")
    .addHelpText(
      "after",
      examples("orders demo -s olmar-1 --holdings examples/holdings.csv --lot 1"),
    )
    .action(run);
}

async function run(data: string, flags: Flags, command: Command): Promise<void> {
  if (data === "-" && flags.holdings === "-")
    throw new InputError("Standard input can carry the prices or the holdings, but not both.");
  const options = runOptionsOf(flags);
  const strategy = requireOnline(await makeStrategy(flags.strategy, paramsOf(flags)));
  const file = await openHoldings(flags.holdings, flags.holdingsEncoding);
  const { market, symbolColumn } = await openPrices(
    data,
    flags,
    file,
    wantedColumns([strategy], options),
  );
  const chosen = flags.assets !== undefined;
  const held = readHoldings(file, market, {
    account: flags.account,
    chosen,
    shorts: (options.maxLeverage ?? null) !== null,
    symbolColumn,
    quantityColumn: flags.quantityColumn,
    decimal: LOAD_OPTIONS.decimal.parse(flags.decimal) ?? undefined,
  });
  note(`${held.name}: ${held.description}`);
  const found = ordersFor(market, strategy, options, held, Date.now(), chosen);
  const unasked = warning(
    "default-strategy",
    `No strategy was named, so these orders follow the default, ${strategy.name}, which may sell all that you hold to buy one asset. Choose a strategy with -s.`,
  );
  const list =
    command.getOptionValueSource("strategy") === "default"
      ? { ...found, ...noted([unasked, ...noticesOf(found)]) }
      : found;
  if (flags.out !== undefined) {
    const after = join(flags.out, "holdings-after.csv");
    if (
      existsSync(after) &&
      existsSync(flags.holdings) &&
      realpathSync(after) === realpathSync(flags.holdings)
    ) {
      throw new InputError(
        `--out would overwrite ${flags.holdings}, before any order is placed. Choose another folder.`,
      );
    }
    writeOutput(join(flags.out, "orders.csv"), orderLines(list));
    const cashName = cashLabel([...market.symbols, ...Object.keys(list.holdings)]);
    writeOutput(
      after,
      [["symbol", "quantity"], ...Object.entries(list.holdings), [cashName, list.cash]].map(
        csvLine,
      ),
    );
  }
  warn(noticesOf(list));
  print(flags, list, () => readable(strategy.name, list));
}

function orderLines({ orders, currency }: OrderList): string[] {
  if (!currency) return [ORDERS_HEADER, ...orders.map(orderLine)];
  const extended = (line: string, cells: (string | number)[]) =>
    `${line.trimEnd()},${csvLine(cells)}`;
  return [
    extended(ORDERS_HEADER, ["localPrice", "localCurrency"]),
    ...orders.map((order) =>
      extended(orderLine(order), [order.localPrice ?? "", order.localCurrency ?? ""]),
    ),
  ];
}

/** --symbol-column is for the prices, unless only the holdings have such a heading. */
async function openPrices(data: string, flags: Flags, holdings: HoldingsFile, columns: string[]) {
  const { symbolColumn, ...withoutIt } = flags;
  try {
    return {
      market: await openMarket(data, flags, columns),
      symbolColumn: flags.holdingsSymbolColumn,
    };
  } catch (error) {
    const meansHoldings =
      error instanceof InputError &&
      error.message.includes("--symbol-column") &&
      /no column|no effect/.test(error.message) &&
      symbolColumn !== undefined &&
      flags.holdingsSymbolColumn === undefined &&
      hasHeading(holdings, symbolColumn);
    // Standard input cannot be read again.
    if (!meansHoldings || data === "-") throw error;
    return { market: await openMarket(data, withoutIt, columns), symbolColumn };
  }
}

/** Brokers take a short sale and a cover as orders of their own kind. */
function shortPart({ side, symbol, quantity }: Order, holdings: OrderList["holdings"]): string {
  const after = Object.hasOwn(holdings, symbol) ? holdings[symbol] : 0;
  const part = Math.min(quantity, side === "sell" ? -after : quantity - after);
  if (!(part > 1e-9 * quantity)) return "";
  return `${side === "sell" ? "sells short" : "covers"} ${quantityText(part)}`;
}

function readable(
  strategy: string,
  { orders, weights, time, wealth, estimatedCost, deposit, cash, holdings, currency }: OrderList,
): string {
  const shorts = orders.map((order) => shortPart(order, holdings));
  const ifShort = (cell: string) => (shorts.some(Boolean) ? [cell] : []);
  const lines = orders.map((order, k) => [
    order.side,
    order.symbol,
    quantityText(order.quantity),
    money(order.price),
    money(order.value),
    money(order.fee),
    ...ifShort(shorts[k]),
    ...(order.localPrice === undefined
      ? []
      : [`${money(order.localPrice)} ${order.localCurrency}`]),
  ]);
  const head = ["side", "symbol", "quantity", "price", "value", "cost", ...ifShort("of which")];
  if (currency) head.push("local price");
  const shares = weights.map(({ symbol, current, target, after }) => [
    symbol,
    percent(current),
    percent(target),
    percent(after),
  ]);
  return [
    `${strategy}, at the prices of ${timeCell(time) || "the last row"}${currency ? `, in ${currency}` : ""}: ${plural(orders.length, "order")}`,
    ...(orders.length > 0 ? [table([head, ...lines], [0, 1, head.indexOf("of which")])] : []),
    table([["symbol", "current", "target", "after"], ...shares]),
    table([
      ["Wealth", money(wealth)],
      ...(deposit > 0 ? [["Deposit needed", money(deposit)]] : []),
      ["Estimated cost", money(estimatedCost)],
      ["Cash after", money(Math.abs(cash) < 1e-11 * wealth ? 0 : cash)],
    ]),
  ].join("\n\n");
}
