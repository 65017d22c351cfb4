import { Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { InputError, OperationError } from "../support/errors.js";
import { type Io, runAs, running } from "./io.js";
import { note } from "./output.js";

type Loader = () => Promise<{ register(command: Command): void }>;

// A command's module is loaded only when it is the one asked for.
const COMMANDS: Record<string, [summary: string, load: Loader]> = {
  backtest: ["Replay one strategy on a market", () => import("./commands/backtest.js")],
  compare: ["Rank strategies on one or more markets", () => import("./commands/compare.js")],
  sweep: [
    "Try many settings, and see how much of the best is luck",
    () => import("./commands/sweep.js"),
  ],
  worker: ["Take a sweep's jobs from Redis", () => import("./commands/worker.js")],
  orders: [
    "List the orders to place now, from your holdings",
    () => import("./commands/orders.js"),
  ],
  paper: ["Paper-trade on a live feed, with a journal", () => import("./commands/paper.js")],
  serve: ["Publish a market as a feed on 127.0.0.1", () => import("./commands/serve.js")],
  status: ["Show where a paper run stands", () => import("./commands/status.js")],
  export: [
    "Print a journal's orders, equity, weights or bars",
    () => import("./commands/export.js"),
  ],
  report: ["Write a journal's HTML report", () => import("./commands/report.js")],
  optimize: ["Solve one planning problem", () => import("./commands/optimize.js")],
  track: ["Follow an optimum through continuous time", () => import("./commands/track.js")],
  reproduce: [
    "Recompute published tables, ours beside theirs",
    () => import("./commands/reproduce.js"),
  ],
  survives: [
    "Show what costs, delay and impact leave of each strategy",
    () => import("./commands/survives.js"),
  ],
  new: ["Write a strategy of your own to start from", () => import("./commands/new.js")],
  check: ["Test a strategy for the usual mistakes", () => import("./commands/check.js")],
  strategies: ["List the strategies, or explain one", () => import("./commands/strategies.js")],
  data: [
    "Download prices, and list or fetch the named data sets",
    () => import("./commands/data.js"),
  ],
};

async function run(typed: readonly string[]): Promise<void> {
  let words = [...typed];
  const { stdout, stderr } = running().io;
  const program = new Command("trimtab")
    .description("Online portfolio selection: backtests and paper trading with exact costs.")
    .version(manifest.version)
    .exitOverride()
    .configureOutput({
      writeOut: (text) => stdout.write(text),
      writeErr: (text) => stderr.write(text),
      outputError: (text) => note(text.trimEnd()),
    })
    .addHelpText("after", "\nExample:\n  trimtab backtest demo -s aolnpm --cost 0.1%");
  const wanted = words[0] === "help" ? words[1] : words[0];
  for (const [name, [summary, load]] of Object.entries(COMMANDS)) {
    const command = program.command(name).description(summary);
    if (name !== wanted) continue;
    (await load()).register(command);
    if (command.commands.length > 0) continue;
    command.option("--config <file>", "flags from a file, which the command line overrides");
    if (words[0] === name && words.some((word) => word.startsWith("--config")))
      words = [name, ...(await import("./config.js")).expandConfig(command, words.slice(1))];
  }
  running().words = words;
  await program.parseAsync(words, { from: "user" });
}

export function errorText(error: unknown): string {
  const expected = error instanceof InputError || error instanceof OperationError;
  return `error: ${expected ? error.message : error instanceof Error ? error.stack : error}`;
}

/** Runs the words that follow `trimtab`, and resolves to the exit status. */
export function main(argv: readonly string[], io: Io): Promise<number> {
  return runAs({ io, words: argv, status: 0 }, async () => {
    try {
      await run(argv);
      return running().status;
    } catch (error) {
      if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
      note(errorText(error));
      return error instanceof InputError ? 2 : 1;
    }
  });
}

/** The flags that runs share, each with its declaration, for the manual's table. */
export const runFlags = async () => (await import("./flags.js")).runFlags();
