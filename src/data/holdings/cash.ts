// The cash of an account, from wherever its export states it.
import { InputError } from "../../support/errors.js";
import type { DecimalMark } from "../rows/numbers.js";
import { isAmount, isText } from "./cells.js";
import { surveyMark } from "./columns.js";
import { type Entry, exactAmount } from "./rows.js";
import type { Section } from "./sections.js";
import { currencyIn, saysCash, saysClosingCash, saysFlow } from "./words.js";

/** The rows that add up to the cash. A summary counts only if the positions have no such row. */
export function cashEntries(
  entries: readonly Entry[],
  summaries: readonly Section[],
  decimal: DecimalMark | undefined,
): Entry[] {
  const of = (kind: Entry["kind"]) => entries.filter((entry) => entry.kind === kind);
  const listed = [of("cash"), of("cash total")].find((some) => some.length > 0);
  return [...(listed ?? summarised(summaries, decimal)), ...of("pending")];
}

function summarised(sections: readonly Section[], decimal: DecimalMark | undefined): Entry[] {
  const labelled = (says: (cell: string) => boolean) =>
    sections.flatMap(({ lines }) =>
      lines.flatMap((line): Entry[] => {
        // Further along a row, "Cash" is the type of an account.
        const at = line.row[1] === "Data" ? 2 : line.row.findIndex(isText);
        const figures = [...line.row.keys()].filter((c) => c > at && isAmount(line.row[c]));
        return at < 0 || !says(line.row[at] ?? "") || saysFlow(line.row[at])
          ? []
          : figures.map((column) => ({
              kind: "cash",
              name: line.row[at],
              amount: exactAmount(line, column, () => surveyMark(lines) ?? decimal),
              line,
            }));
      }),
    );
  // A cash report gives the sum in the account's currency first, and then its parts.
  const [closing] = labelled(saysClosingCash);
  if (closing) return [closing];
  const [first, ...more] = labelled(saysCash);
  const other = more.find(({ amount }) => amount !== first.amount);
  if (other)
    throw new InputError(
      `${other.line.place()}: the cash could be ${first.amount} or ${other.amount}. Add a CASH row to the positions.`,
    );
  return first ? [first] : [];
}

export const currenciesOf = (entries: readonly Entry[]) => [
  ...new Set(
    entries
      .filter(({ amount }) => amount !== 0)
      .flatMap(({ line }) => line.row.map(currencyIn).find(Boolean) ?? []),
  ),
];
