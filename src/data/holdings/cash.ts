// The cash of an account, from wherever its export states it.
import { InputError } from "../../support/errors.js";
import type { DecimalMark } from "../rows/numbers.js";
import { isAmount, isFigure, isText } from "./cells.js";
import { surveyMark } from "./columns.js";
import { type Entry, exactAmount } from "./rows.js";
import { headingsOf, type Section } from "./sections.js";
import * as words from "./words.js";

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

interface Balance extends Entry {
  readonly heading: string;
  readonly account?: string;
}

/** Each figure that its row's label, its heading or its table's title calls cash. */
function balancesOf(section: Section, title: string, decimal: DecimalMark | undefined): Balance[] {
  const { lines } = section;
  let headings = headingsOf(section);
  return lines.flatMap((line) => {
    const { row } = line;
    if (!section.header && !row.some(isFigure)) headings = row;
    // Further along a row, "Cash" is the type of an account.
    const at = row[1] === "Data" ? 2 : row.findIndex(isText);
    const label = row[at] ?? "";
    return [...row.keys()].flatMap((column): Balance[] => {
      const heading = headings[column] ?? "";
      const ofCurrency = label === words.currencyIn(label) && words.saysAmount(heading);
      const name = [column > at ? label : "", heading, ofCurrency ? title : ""].find(
        words.saysCash,
      );
      const isBalance = ofCurrency && words.isBalanceWord(heading);
      if (!isAmount(row[column]) || (name === undefined && !isBalance)) return [];
      if ([label, heading].some(words.saysFlow) || words.saysShareOfWhole(heading)) return [];
      if (words.saysAccount(heading) || (name === heading && words.saysHistory(heading))) return [];
      const amount = exactAmount(line, column, () => surveyMark(lines) ?? decimal);
      const currency = words.currencyOf([row[column], heading, ...row.filter(isText)]);
      const account = row[headings.findIndex(words.saysAccount)];
      return [{ kind: "cash", name: name ?? heading, amount, line, currency, heading, account }];
    });
  });
}

function summarised(sections: readonly Section[], decimal: DecimalMark | undefined): Entry[] {
  const narrowed = (all: Balance[], test: (balance: Balance) => boolean) =>
    all.some(test) ? all.filter(test) : all;
  const titleOf = (k: number) => sections[k - 1]?.lines.at(-1)?.row.join(" ").trim() ?? "";
  let found = sections.flatMap((section, k) => balancesOf(section, titleOf(k), decimal));
  found = narrowed(found, ({ name }) => words.saysClosingCash(name));
  // A sum over currencies, accounts or segments stands for its parts.
  const isSum = ({ line }: Balance) => line.row.some(words.isSumLabel);
  found = narrowed(found, isSum);
  found = narrowed(found, ({ heading }) => words.isSumLabel(heading));
  found = narrowed(found, ({ amount, currency }) => amount !== 0 || currency === undefined);
  if (currenciesOf(found).length > 1) return found;

  const firsts = new Map<string | undefined, Balance>();
  for (const balance of found) {
    const account = found.every((other) => other.account) ? balance.account : undefined;
    const first = firsts.get(account) ?? balance;
    if (first.amount !== balance.amount)
      throw new InputError(
        `${balance.line.place()}: the cash could be ${first.amount} or ${balance.amount}. Add a CASH row to the positions.`,
      );
    firsts.set(account, first);
  }
  return [...firsts.values()];
}

export function currenciesOf(entries: readonly Entry[]): string[] {
  const all = [...new Set(entries.flatMap(({ amount, currency }) => (amount && currency) || []))];
  return all.filter((sign) => !all.some((code) => words.isSignOf(sign, code)));
}
