// Shares may be quoted in hundredths of the currency that values and cash are in.
import { InputError } from "../../support/errors.js";
import { near, type Quotes } from "./cells.js";
import type { Columns } from "./columns.js";
import { type Entry, numberAt } from "./rows.js";
import { headingsOf, type Section } from "./sections.js";
import { currencyOf, saysPence } from "./words.js";

export interface Positions {
  readonly section: Section;
  readonly columns: Columns;
  readonly entries: readonly Entry[];
}

const about = (a: number, b: number) => a > b / 2 && a < b * 2;

/** What the cash is multiplied by to be in the price file's unit: 100 if that is pence, or else 1. */
export function cashScale(tables: readonly Positions[], money: readonly Entry[], quotes: Quotes) {
  const held = tables.flatMap(({ section, columns, entries }) =>
    entries.flatMap(({ kind, name, amount: signed, line }) => {
      const amount = Math.abs(signed);
      const last = quotes(name) ?? Number.NaN;
      if (kind !== "position" || !(amount * last > 0)) return [];
      const value = Math.abs(numberAt(line, columns.values[0], columns));
      const price = columns.prices.find((c) => about(numberAt(line, c, columns), last)) ?? -1;
      const headings = headingsOf(section);
      const ratio = (amount * last) / value;
      const saidPence = price >= 0 && [headings[price] ?? "", ...line.row].some(saysPence);
      const unit = currencyOf([line.row[columns.values[0]], headings[columns.values[0]]]);
      const proven = near((amount * numberAt(line, price, columns)) / 100, value, 0.01);
      return { name, line, ratio, saidPence, isSure: proven || unit === "GBP" };
    }),
  );
  const refuse = ({ line, name }: (typeof held)[number], reason: string) =>
    new InputError(
      `${line.place()}: ${name} ${reason}. Give the prices and the cash in one unit, in rows of symbol,quantity.`,
    );
  const pence = held.filter(({ ratio }) => about(ratio, 100));
  const whole = held.find(({ ratio }) => about(ratio, 1));
  if (pence.length > 0 && whole)
    throw refuse(pence[0], `seems to be priced in hundredths, such as pence, unlike ${whole.name}`);
  const cash = money.filter(({ amount }) => amount !== 0);
  if (cash.length === 0) return 1;
  if (pence.some(({ isSure }) => isSure)) return 100;
  if (pence.length > 0)
    throw refuse(pence[0], "is worth about 100 times more by the prices, as if they were in pence");
  const inverse = held.find(({ ratio }) => about(ratio, 0.01));
  if (inverse && !whole && !cash.every(({ currency }) => currency === "GBP"))
    throw refuse(inverse, "is worth about 100 times more here, so the cash could be in pence");

  const said = held.find(({ saidPence }) => saidPence);
  if (!said) return 1;
  if (held.every(({ saidPence }) => saidPence) && cash.every(({ currency }) => currency === "GBP"))
    return 100;
  if (cash.every(({ line }) => line.row.some(saysPence))) return 1;
  throw refuse(said, "is priced in pence, and the cash could be in pence or in pounds");
}
