import { Argument, type Command } from "commander";
import { type JournalReader, withJournal } from "../../journal/reader.js";
import { sparseBar } from "../../market/bar.js";
import { JOURNAL_TABLES } from "../../output/csv/journal-csv.js";
import { InputError } from "../../support/errors.js";
import { addJsonFlag } from "../flags.js";
import { examples, type JsonFlag, jsonArray, pour } from "../output.js";

type Table = keyof typeof JOURNAL_TABLES;

interface Flags extends JsonFlag {
  readonly open?: boolean;
}

export function register(command: Command): void {
  command
    .argument("<db>", "a journal")
    .addArgument(new Argument("<table>").choices(Object.keys(JOURNAL_TABLES)));
  addJsonFlag(command)
    .option("--open", "also the orders of the period under way")
    .addHelpText("after", examples("export paper.db orders"))
    .action((db: string, table: Table, flags: Flags) => {
      if (flags.open && table !== "orders")
        throw new InputError("--open has no effect on any table but orders.");
      return withJournal(db, (journal) =>
        pour(
          flags.json
            ? jsonArray(records(journal, table, flags))
            : JOURNAL_TABLES[table](journal, flags.open),
        ),
      );
    });
}

function* records(journal: JournalReader, table: Table, { open }: Flags): Generator<object> {
  if (table === "replaced") {
    yield* journal.replaced();
    return;
  }
  if (table === "orders") {
    yield* journal.orders(1, journal.state().summary.periods + (open ? 1 : 0));
    return;
  }
  for (const { bar, missed, closed, opened } of journal.allocations()) {
    const weights = () =>
      Object.fromEntries(journal.symbols.map((symbol, i) => [symbol, opened.weights[i]]));
    yield table === "equity"
      ? closed
      : table === "bars"
        ? { ...sparseBar(journal.symbols, bar), missed }
        : { ...opened, weights: weights() };
  }
}
