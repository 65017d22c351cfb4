import type { Command } from "commander";
import { DATASETS } from "../../data/datasets.js";
import { labelOf } from "../../engine/strategy/strategy.js";
import type { Market } from "../../market/market.js";
import { writeOutput } from "../../output/output-file.js";
import { survivalPage, TERMS, type Trial } from "../../output/views/survival-page.js";
import { compare } from "../../research/compare.js";
import { DATA_HELP, openMarket } from "../data-flags.js";
import { addDecideTimeoutFlag, addJsonFlag, strategyList, threadsFlag } from "../flags.js";
import { examples, type JsonFlag, note, print } from "../output.js";
import { withProgress } from "../progress.js";
import { selectStrategies } from "../selection.js";

const MAIN = "market,ucrp,eg,pamr,olmar-1,olmar-2,rmr,ppt,tco-2,aolnpm,calibrated".split(",");
// An index alone leaves nothing to choose.
const NAMED = DATASETS.map(({ name }) => name).filter((name) => name !== "sp500-index");
const LATER_FROM = "2011-01-03";

interface Flags extends JsonFlag {
  readonly strategy?: string[];
  readonly threads?: number;
  readonly out?: string;
}

export function register(command: Command): void {
  addJsonFlag(command.argument("[data...]", `${DATA_HELP} (default: every named set)`))
    .option("-s, --strategy <A,B,…>", "names or paths (default: the main ones)", strategyList)
    .option("--out <file>", "write the page there")
    .addOption(threadsFlag())
    .addHelpText("after", examples("survives demo -s olmar-1,calibrated"))
    .action(run);
  addDecideTimeoutFlag(command);
}

async function run(data: string[], flags: Flags): Promise<void> {
  const strategies = (await selectStrategies(flags.strategy ?? MAIN, {})).map(
    (one) => one.strategy,
  );
  const markets: Market[] = [];
  for (const name of data.length > 0 ? data : NAMED) {
    const later = DATASETS.some((set) => set.name === name && set.dated);
    markets.push(await openMarket(name, later ? { from: LATER_FROM } : {}));
  }
  const trials: Trial[] = [];
  for (const { title, options } of TERMS) {
    const runs = await withProgress(title, (onProgress) =>
      compare(markets, strategies, { ...options, threads: flags.threads, onProgress }),
    );
    trials.push({ title, runs });
  }
  const page = survivalPage(trials, strategies.map(labelOf));
  if (flags.out === undefined || flags.json) print(flags, trials, () => page);
  if (flags.out === undefined) return;
  writeOutput(flags.out, [page, "\n"]);
  note(`Wrote ${flags.out}`);
}
