import { existsSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import type { Command } from "commander";
import { writeOutput } from "../../output/output-file.js";
import { InputError } from "../../support/errors.js";
import { packageFile } from "../../support/package-file.node.js";
import { addJsonFlag } from "../flags.js";
import { examples, type JsonFlag, print } from "../output.js";
import { PYTHON_STRATEGY } from "../python-template.js";
import { editorSettings, strategyText, testText } from "../templates.js";

export function register(command: Command): void {
  addJsonFlag(command.argument("<name>", "the strategy's name, with or without a folder"))
    .option("--python", "write it in Python")
    .addHelpText("after", examples("new mine", "new model --python"))
    .action(run);
}

function run(given: string, flags: JsonFlag & { readonly python?: boolean }): void {
  const python = flags.python || given.endsWith(".py");
  const extension = python ? ".py" : ".ts";
  const [folder, name] = [dirname(given), basename(given, extension)];
  if (!/^\p{L}[\p{L}\p{N}_-]*$/u.test(name))
    throw new InputError(
      `"${name}" will not do as a name. Begin with a letter, and use digits, - and _ after it.`,
    );
  const installed = (path: string) =>
    `./${relative(resolve(folder), packageFile(path)).replaceAll("\\", "/")}`;
  const [file, test, settings] = [name + extension, `${name}.test.mjs`, "tsconfig.json"].map(
    (one) => join(folder, one),
  );
  const taken = (python ? [file] : [file, test]).find(existsSync);
  if (taken) throw new InputError(`${taken} exists, and was left alone. Choose another name.`);
  const files = new Map([[file, python ? PYTHON_STRATEGY : strategyText(name)]]);
  if (!python) files.set(test, testText(name, installed("dist/trimtab.js")));
  if (!python && !existsSync(settings))
    files.set(settings, editorSettings(installed("dist/types")));
  for (const [path, text] of files) writeOutput(path, [text]);
  const next = [
    `trimtab check ${file}`,
    ...(python ? [] : [`node --test ${test}`]),
    `trimtab compare demo -s ${file},eg,ucrp`,
  ];
  print(
    flags,
    { files: [...files.keys()] },
    () => `Wrote ${[...files.keys()].join(", ")}. Next:\n  ${next.join("\n  ")}`,
  );
}
