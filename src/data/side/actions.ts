// A file of splits and dividends: date,symbol,split,dividend.

import { type CorporateAction, checkAction } from "../../market/actions.js";
import { symbolFinder } from "../../market/symbols.js";
import { InputError } from "../../support/errors.js";
import { DAY_MS } from "../../support/time.js";
import { named } from "../roles/columns.js";
import { type DecimalMark, isMissing, readNumber } from "../rows/numbers.js";
import { symbolColumn, wordOf } from "../rows/vocabulary.js";
import { type Hints, readSideTable } from "./side-table.js";

const HEADINGS = {
  exDate: ["exdate", "exdividenddate", "exday"],
  split: ["split", "splits", "stocksplits"],
  dividend: ["dividend", "dividends"],
};

export interface ActionsFile {
  readonly name: string;
  readonly actions: readonly CorporateAction[];
  readonly warnings: readonly string[];
}

/** Each action has the midnight, in UTC, of the date that it is written with. */
export async function readActions(path: string, hints: Hints): Promise<ActionsFile> {
  const table = await readSideTable(path, "splits and dividends", hints);
  const { name, lines, columns, options, warnings } = table;
  const [exDate, split, dividend] = Object.values(HEADINGS).map((known) =>
    columns.findIndex(({ heading }) => known.includes(wordOf(heading))),
  );
  const symbol = options.symbolColumn
    ? named(name, columns, options.symbolColumn, "symbol-column")[0].index
    : symbolColumn(columns.map(({ heading }) => heading));
  // Among several dates, such as those of the record and the payment, the ex-date is the one.
  const found = table.timeColumns();
  const time =
    exDate < 0 || options.dateColumn || found?.date === exDate ? found : { date: exDate };
  if (symbol < 0 || (split < 0 && dividend < 0) || (!time && lines.length > 0))
    throw new InputError(`${name} needs one table, headed date,symbol,split,dividend.`);
  const mark = table.decimalMark([split, dividend]);
  const stamps = time ? table.dates(time).stamps : [];

  const seen = new Map<string, CorporateAction>();
  for (const [k, { row, place }] of lines.entries()) {
    const stamp = stamps[k];
    if (!stamp || !row[symbol])
      throw new InputError(`${place()}: an action needs a date and a symbol.`);
    const action = {
      time: Math.floor(stamp.wall / DAY_MS) * DAY_MS,
      symbol: row[symbol],
      split: isMissing(row[split] ?? "") ? 1 : splitOf(row[split], mark),
      dividend: isMissing(row[dividend] ?? "") ? 0 : readNumber(row[dividend], mark),
    };
    // Vendors write a split of 0 beside a dividend, for none.
    if (action.split === 0 && action.dividend > 0) action.split = 1;
    checkAction(place(), action);
    const key = JSON.stringify(action);
    if (seen.has(key)) warnings.push(`${place()} repeats an earlier row, and was dropped.`);
    seen.set(key, action);
  }
  return { name, actions: [...seen.values()], warnings };
}

/** New shares for each old one: 10, or 10:1, or 1/8. */
function splitOf(cell: string, mark: DecimalMark): number {
  const [after, before = "1", ...rest] = cell.split(/\s*(?::|\/|-for-)\s*/);
  return rest.length > 0 ? Number.NaN : readNumber(after, mark) / readNumber(before, mark);
}

/** The actions on these symbols, spelt as they are, with a warning for the rest. */
export function actionsFor(
  { name, actions, warnings }: ActionsFile,
  symbols: readonly string[],
  selected: boolean,
): Omit<ActionsFile, "name"> {
  const find = symbolFinder(symbols);
  const spell = (symbol: string): string | undefined => symbols[find(symbol)];
  const unknown = [...new Set(actions.map(({ symbol }) => symbol))].filter(
    (symbol) => !spell(symbol),
  );
  const ignored = `${name} names ${unknown.slice(0, 5).join(", ")}${unknown.length > 5 ? " and others" : ""}, without prices; those rows were left out.`;
  return {
    actions: actions.flatMap((action) => {
      const symbol = spell(action.symbol);
      return symbol === undefined ? [] : { ...action, symbol };
    }),
    warnings: unknown.length > 0 && !selected ? [...warnings, ignored] : warnings,
  };
}
