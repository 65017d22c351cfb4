// A file of splits and dividends: date,symbol,split,dividend.

import { type CorporateAction, checkAction } from "../market/actions.js";
import { InputError } from "../support/errors.js";
import { DateSurvey } from "./rows/date-survey.js";
import { type DateFormat, readStamp } from "./rows/dates.js";
import { type DecimalMark, isMissing, readNumber } from "./rows/numbers.js";
import { decimalMarkOf, type Line, readSmallTables } from "./rows/small-table.js";
import { wordOf } from "./rows/vocabulary.js";

const HEADINGS = {
  date: ["date", "exdate", "time"],
  symbol: ["symbol", "ticker"],
  split: ["split", "splits", "stocksplits"],
  dividend: ["dividend", "dividends"],
};

export interface ActionsFile {
  readonly name: string;
  readonly actions: readonly CorporateAction[];
  readonly warnings: readonly string[];
}

/** The hints settle a date order or a decimal mark only where the file itself does not. */
export async function readActions(
  path: string,
  hints: { readonly dateFormat?: DateFormat; readonly decimal?: DecimalMark },
): Promise<ActionsFile> {
  const [{ name, lines }, ...others] = await readSmallTables(path, "splits and dividends");
  const words = (line: Line) => line.row.map(wordOf);
  const start = lines.findIndex((line) =>
    words(line).some((word) => HEADINGS.symbol.includes(word)),
  );
  const [date, symbol, split, dividend] = Object.values(HEADINGS).map((known) =>
    start < 0 ? -1 : words(lines[start]).findIndex((word) => known.includes(word)),
  );
  if (others.length > 0 || date < 0 || (split < 0 && dividend < 0))
    throw new InputError(`${name} needs one table, headed date,symbol,split,dividend.`);
  const entries = lines.slice(start + 1);
  const mark = decimalMarkOf(name, entries, [split, dividend], hints.decimal);
  const dates = new DateSurvey(undefined);
  for (const { row } of entries) dates.see(row[date] ?? "");
  const order = dates.decide(hints.dateFormat);
  if ("ambiguous" in order)
    throw new InputError(
      `${name}: "${order.ambiguous}" can be read in two ways. Give --date-format dmy or mdy.`,
    );

  const seen = new Map<string, CorporateAction>();
  const warnings: string[] = [];
  for (const { row, place } of entries) {
    const stamp = readStamp(row[date] ?? "", order.format);
    if (!stamp || !row[symbol])
      throw new InputError(`${place()}: an action needs a date and a symbol.`);
    if (row.slice(lines[start].row.length).some(Boolean))
      throw new InputError(
        `${place()}: more cells than headings. Put a number with a comma in quotes.`,
      );
    const action = {
      time: stamp.wall - (dates.localDates ? 0 : stamp.offsetMs),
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
  const spellings = new Map([
    ...symbols.map((symbol) => [symbol.toLowerCase(), symbol] as const),
    ...symbols.map((symbol) => [symbol, symbol] as const),
  ]);
  const spell = (symbol: string) => spellings.get(symbol) ?? spellings.get(symbol.toLowerCase());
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
