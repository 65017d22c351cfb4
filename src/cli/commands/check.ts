import type { Command } from "commander";
import { table } from "../../output/terminal/table.js";
import { checkStrategy } from "../../research/check.js";
import { makeStrategy } from "../catalogue.js";
import {
  addDecideTimeoutFlag,
  addJsonFlag,
  addParamFlag,
  paramsOf,
  type RunFlags,
} from "../flags.js";
import { setExitStatus } from "../io.js";
import { examples, print } from "../output.js";

export function register(command: Command): void {
  command.argument("<strategy>", "the path of your own, exec:COMMAND, or a name");
  addJsonFlag(addDecideTimeoutFlag(addParamFlag(command)))
    .addHelpText("after", examples("check ./examples/momentum.ts -p top=2"))
    .action(async (name: string, flags: RunFlags) => {
      const checks = await checkStrategy(() => makeStrategy(name, paramsOf(flags)));
      const rows = checks.map(({ name, passed, fault = "" }) => [
        passed ? "ok" : "FAILED",
        name,
        fault,
      ]);
      print(flags, checks, () => table(rows, [0, 1, 2]));
      if (!checks.every(({ passed }) => passed)) setExitStatus(1);
    });
}
