import { readFileSync } from "node:fs";
import type { Command } from "commander";
import { resolveSettings } from "../../engine/settings.js";
import { historyOf } from "../../engine/strategy/hindsight.js";
import type { Market } from "../../market/market.js";
import { optimize } from "../../models/optimize.js";
import { publishedTable } from "../../output/terminal/published-table.js";
import { table } from "../../output/terminal/table.js";
import { type Entry, runEntries } from "../../research/entries.js";
import { forecastError } from "../../research/forecast-error.js";
import {
  type CellRecipe,
  compareCells,
  type PublishedTable,
  publishedTables,
  type ReproducedCell,
  recipesOf,
} from "../../research/published.js";
import { isFinished, type Job } from "../../runner/job.js";
import { InputError, OperationError } from "../../support/errors.js";
import { packageFile } from "../../support/package-file.node.js";
import { suggest } from "../../support/suggest.js";
import { makeStrategy } from "../catalogue.js";
import { openMarkets } from "../data-flags.js";
import { addJsonFlag, threadsFlag } from "../flags.js";
import { examples, type JsonFlag, print } from "../output.js";
import { withProgress } from "../progress.js";

interface Flags extends JsonFlag {
  readonly threads?: number;
  readonly list?: boolean;
}

export function register(command: Command): void {
  addJsonFlag(command.argument("[table]", "default: all of them"))
    .option("--list", "name the tables and compute nothing")
    .addOption(threadsFlag())
    .addHelpText("after", examples("reproduce --list", "reproduce sharpe"))
    .action(run);
}

async function run(id: string | undefined, flags: Flags): Promise<void> {
  const all = publishedTables();
  const tables = all.filter((published) => id === undefined || published.id === id);
  if (tables.length === 0) {
    const ids = all.map((published) => published.id);
    throw new InputError(
      `There is no table "${id}".${suggest(id ?? "", ids)} There are ${ids.join(", ")}.`,
    );
  }
  const headings = tables.map(({ id, title, source, note }) => ({ id, title, source, note }));
  if (flags.list) {
    print(flags, headings, () =>
      table(
        tables.map(({ id, title }) => [id, title]),
        [0, 1],
      ),
    );
    return;
  }
  const measure = await measurer(tables.flatMap(recipesOf), flags);
  const cells: ReproducedCell[][] = [];
  for (const published of tables) {
    const figures: (number | null)[] = [];
    for (const recipe of recipesOf(published))
      figures.push(recipe.problem ? await optimumOf(recipe) : measure(published, recipe));
    cells.push(compareCells(published, figures));
  }
  print(
    flags,
    headings.map((heading, k) => ({ ...heading, cells: cells[k] })),
    () => tables.map((published, k) => publishedTable(published, cells[k])).join("\n\n\n"),
  );
}

async function optimumOf({ problem = "", assets, solver }: CellRecipe): Promise<number> {
  const file = packageFile(`replays/problems/${problem.replace("N", `${assets}`)}.json`);
  return (await optimize(JSON.parse(readFileSync(file, "utf8")), { solver })).objective;
}

/** Runs each backtest once, however many tables draw on it. */
async function measurer(recipes: readonly CellRecipe[], flags: Flags) {
  const names = [...new Set(recipes.flatMap((recipe) => recipe.data ?? []))];
  const markets: Market[] = await openMarkets(names, {});
  const jobOf = ({ data = "", strategy = "", params = {}, options = {} }: CellRecipe): string =>
    JSON.stringify({ market: names.indexOf(data), strategy, params, options } satisfies Job);
  const keys = [...new Set(recipes.filter((recipe) => recipe.strategy).map(jobOf))];
  const entries: Entry[] = [];
  for (const key of keys) {
    const { strategy = "", params, ...job }: Job = JSON.parse(key);
    entries.push({ job, strategy: await makeStrategy(strategy, params) });
  }
  const outcomes = await withProgress("Reproduce", (onProgress) =>
    runEntries(markets, entries, { threads: flags.threads, onProgress }),
  );
  return (published: PublishedTable, recipe: CellRecipe): number | null => {
    if (recipe.forecast) {
      return forecastError(
        historyOf(markets[names.indexOf(recipe.data ?? "")], resolveSettings({})),
        recipe.forecast,
        recipe.asset ?? 0,
      );
    }
    const outcome = outcomes[keys.indexOf(jobOf(recipe))];
    if (isFinished(outcome)) return Reflect.get(outcome.summary, published.measure);
    throw new OperationError(`${recipe.strategy} failed on ${recipe.data}: ${outcome.error}`);
  };
}
