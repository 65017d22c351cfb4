// Which names stand for a program, and the words that start it.
import { existsSync } from "node:fs";
import { basename, extname, resolve } from "node:path";
import { InputError } from "../support/errors.js";
import { packageFile } from "../support/package-file.node.js";

const EXEC = "exec:";

export const isCommand = (name: string) => name.startsWith(EXEC);

/** A Python file, or `exec:` and a command. */
export const isProgram = (name: string) => isCommand(name) || /\.py$/i.test(name);

/** Quotes hold a word together. Nothing is expanded, since there is no shell. */
export function commandWords(name: string): string[] {
  const words = name.slice(EXEC.length).match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}

export interface Command {
  /** As the user wrote it. */
  readonly source: string;
  /** The strategy's name, unless the program gives one. */
  readonly name: string;
  readonly words: readonly string[];
  readonly cwd: string;
  /** What to do if it cannot be started. */
  readonly remedy: string;
}

const stem = (path: string) => basename(path, extname(path));

export function commandOf(source: string): Command {
  const cwd = process.cwd();
  if (isCommand(source)) {
    const words = commandWords(source);
    if (!words[0])
      throw new InputError("exec: needs a command after it, as in -s 'exec:Rscript model.R'.");
    const script = words.slice(1).find((word) => extname(word) && existsSync(word));
    const remedy = "Check its name and PATH. Commands are run without a shell.";
    return { source, name: stem(script ?? words[0]), words, cwd, remedy };
  }
  if (!isProgram(source))
    throw new InputError(`"${source}" is neither a .py file nor exec: and a command.`);
  if (!existsSync(source))
    throw new InputError(`Cannot load the strategy ${source}: no such file.`);
  const python = process.env.TRIMTAB_PYTHON || "python3";
  const words = [python, packageFile("dist/runner.py"), resolve(source)];
  const remedy = "Install Python 3, or set TRIMTAB_PYTHON to the path of its interpreter.";
  return { source, name: stem(source), words, cwd, remedy };
}
