import type { Command } from "commander";
import { readDatedValues } from "../../data/side/dated-values.js";
import { RUN_OPTIONS } from "../../engine/run-options.js";
import { weightsPath } from "../../market/weights-column.js";
import { table } from "../../output/terminal/table.js";
import { checkStrategy } from "../../research/check.js";
import { makeStrategy } from "../catalogue.js";
import {
  addDecideTimeoutFlag,
  addJsonFlag,
  addParamFlag,
  checkedFlag,
  paramsOf,
  type RunFlags,
} from "../flags.js";
import { setExitStatus } from "../io.js";
import { examples, print } from "../output.js";
import { weightsVariant } from "../weights-file.js";

export function register(command: Command): void {
  command.argument("<strategy>", "the path of your own, exec:COMMAND, or a name");
  addJsonFlag(addDecideTimeoutFlag(addParamFlag(command)))
    .addOption(checkedFlag("--max-leverage <value>", RUN_OPTIONS.maxLeverage))
    .addHelpText("after", examples("check ./examples/momentum.ts -p top=2"))
    .action(async (name: string, flags: RunFlags) => {
      // The checks run on made-up figures, so a table of weights is only read for its own faults.
      const path = weightsPath(weightsVariant(name)?.params.column ?? "");
      if (path) await readDatedValues(path, "weights", "weight");
      const checks = await checkStrategy(() => makeStrategy(name, paramsOf(flags)), {
        maxLeverage: flags.maxLeverage,
      });
      const rows = checks.map(({ name, passed, fault = "" }) => [
        passed ? "ok" : "FAILED",
        name,
        fault,
      ]);
      print(flags, checks, () => table(rows, [0, 1, 2]));
      if (!checks.every(({ passed }) => passed)) setExitStatus(1);
    });
}
