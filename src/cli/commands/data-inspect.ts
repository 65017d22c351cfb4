import type { Command } from "commander";
import { type Inspection, inspectSource } from "../../data/inspection.js";
import { timeCell } from "../../output/csv/csv.js";
import { table } from "../../output/terminal/table.js";
import { InputError } from "../../support/errors.js";
import { noticesOf } from "../../support/notice.js";
import { addDataFlags, DATA_HELP, type DataFlags } from "../data-flags.js";
import { addJsonFlag } from "../flags.js";
import { examples, type JsonFlag, print, warn } from "../output.js";

const TABLES_SHOWN = 3;
const SYMBOLS_SHOWN = 8;

export function registerInspect(command: Command): void {
  addJsonFlag(addDataFlags(command.argument("<data>", DATA_HELP)))
    .addHelpText("after", examples("data inspect demo"))
    .action(async (source: string, { json, ...flags }: DataFlags & JsonFlag) => {
      const inspection = await inspectSource(source, flags);
      warn(noticesOf(inspection));
      print({ json }, inspection, () => readable(inspection));
      if (inspection.refusal) throw new InputError(inspection.refusal);
    });
}

function readable({ data, description, columns, symbols, rows }: Inspection): string {
  const tables = [...new Set(columns.map((column) => column.table))];
  const roles = tables.slice(0, TABLES_SHOWN).map((name) => {
    const lines = columns
      .filter((column) => column.table === name)
      .map(({ number, heading, role, symbol, why }) => [
        `${number}`,
        heading,
        symbol ? `${role} of ${symbol}` : role,
        why,
      ]);
    return `${name}\n${table([["column", "heading", "role", "why"], ...lines], [1, 2, 3])}`;
  });
  if (tables.length > TABLES_SHOWN)
    roles.push(`And ${tables.length - TABLES_SHOWN} more tables: --json has them all.`);
  if (!description) return roles.join("\n\n");
  const shown = symbols.slice(0, SYMBOLS_SHOWN);
  const first = rows.map(({ time, prices }, r) => [
    timeCell(time ?? null) || `${r}`,
    ...shown.map((symbol) => (Object.hasOwn(prices, symbol) ? `${prices[symbol]}` : "")),
  ]);
  return [
    `${data}: ${description}`,
    ...roles,
    `First rows, as read\n${table([["time", ...shown], ...first])}`,
  ].join("\n\n");
}
