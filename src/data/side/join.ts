// Other tables, joined to a market as its columns.
import { isCashTicker, MONEY } from "../../market/cash-label.js";
import { columnsOf, type Market } from "../../market/market.js";
import { symbolFinder } from "../../market/symbols.js";
import { weightsPath } from "../../market/weights-column.js";
import { InputError } from "../../support/errors.js";
import { noted, noticesOf, warning } from "../../support/notice.js";
import { suggest } from "../../support/suggest.js";
import { barsOf, type DatedValues, readDatedValues } from "./dated-values.js";
import type { Hints } from "./side-table.js";

export type Joined = readonly (readonly [column: string, table: DatedValues])[];

/** `paths` are by the columns' names. */
export async function readJoined(paths: Record<string, string>, hints: Hints): Promise<Joined> {
  const tables: [string, DatedValues][] = [];
  for (const [name, path] of Object.entries(paths)) {
    const [of, heading] = weightsPath(name) ? ["weights", "weight"] : ["values", name];
    tables.push([name, await readDatedValues(path, of, heading, hints)]);
  }
  return tables;
}

/** The market's place for each of the table's symbols, or −1. Without headings, they go in order. */
function placesOf({ name, symbols }: DatedValues, market: Market): number[] {
  if (symbols.every((symbol) => symbol === "")) {
    if (symbols.length === market.symbols.length && !market.chosen) return [...symbols.keys()];
    if (symbols.length > 1)
      throw new InputError(`${name} has no headings. Head each column with its symbol.`);
  }
  const places = symbols.map(symbolFinder(market.symbols));
  const twice = symbols.find((_, k) => places[k] >= 0 && places.indexOf(places[k]) < k);
  if (twice) throw new InputError(`${name} names ${twice} twice. Keep one.`);
  return places;
}

const emptyColumn = ({ rows, symbols }: Market) =>
  new Float64Array(rows * symbols.length).fill(Number.NaN);

function valuesColumn(table: DatedValues, bars: number[], market: Market, warnings: string[]) {
  const width = market.symbols.length;
  const places = placesOf(table, market);
  const [first] = table.symbols;
  const shared =
    table.wide &&
    places.length === 1 &&
    places[0] < 0 &&
    symbolFinder(market.unreadSymbols ?? [])(first) < 0;
  const unknown = shared ? [] : table.symbols.filter((_, k) => places[k] < 0);
  if (unknown.length === places.length)
    throw new InputError(
      `${table.name} has none of the symbols of ${market.name}: it names ${unknown.slice(0, 5).join(", ")}. To use one of its columns for every symbol, put :value-column=HEADING after its name.`,
    );
  if (unknown.length > 0 && !market.chosen)
    warnings.push(
      `${table.name} names ${unknown.slice(0, 5).join(", ")}${unknown.length > 5 ? " and others" : ""}, without prices; those values were left out.`,
    );
  const values = emptyColumn(market);
  for (const [r, bar] of bars.entries())
    if (bar >= 0)
      table.rows[r].forEach((value, k) => {
        if (shared) values.fill(value, bar * width, (bar + 1) * width);
        else if (places[k] >= 0) values[bar * width + places[k]] = value;
      });
  return values;
}

/** Each row is a whole portfolio, so it replaces an earlier one on its bar, and an empty cell is 0. */
function weightsOf(table: DatedValues, bars: number[], market: Market) {
  const width = market.symbols.length;
  const places = placesOf(table, market);
  const values = emptyColumn(market);
  for (const [r, bar] of bars.entries()) {
    if (bar < 0 || bars[r + 1] === bar) continue;
    values.fill(0, bar * width, (bar + 1) * width);
    table.rows[r].forEach((weight, k) => {
      const symbol = table.symbols[k];
      if (places[k] >= 0) values[bar * width + places[k]] = weight;
      else if (weight !== 0 && symbol !== MONEY && !isCashTicker(symbol))
        throw new InputError(
          `${table.name} gives a weight to "${symbol}", and ${market.name} has no prices for it${market.chosen ? " among --assets" : ""}.${suggest(symbol, market.symbols)}`,
        );
    });
  }
  return values;
}

/** A joined table takes the place of a field with its name. */
export function join(market: Market, tables: Joined): Market {
  const columns = { ...columnsOf(market) };
  const warnings: string[] = [];
  for (const [name, table] of tables) {
    const bars = barsOf(table, market);
    if (bars.every((bar) => bar < 0))
      warnings.push(`No row of ${table.name} falls on a bar of ${market.name}.`);
    const values = weightsPath(name)
      ? weightsOf(table, bars, market)
      : valuesColumn(table, bars, market, warnings);
    columns[name] = () => values;
    warnings.push(...table.warnings);
  }
  return {
    ...market,
    columns,
    volumes: columns.volume,
    ...noted([...noticesOf(market), ...warnings.map((text) => warning("other", text))]),
  };
}
