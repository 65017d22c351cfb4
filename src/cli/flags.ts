// The flags that runs share, generated from the engine's own declarations.

import { existsSync } from "node:fs";
import { type Command, InvalidArgumentError, Option } from "commander";
import { DECIDE_TIMEOUT, setDecideTimeout } from "../bridge/timeout.js";
import { RUN_OPTIONS, type RunOption, runOptions } from "../engine/run-options.js";
import { checkEach, type RunOptions, resolveSettings } from "../engine/settings.js";
import { THREADS } from "../runner/local.js";
import { InputError } from "../support/errors.js";
import { flagOf, type Param, type ParamSchema, param, parseParam } from "../support/param.js";
import { type JsonFlag, warn } from "./output.js";

type OptionName = keyof RunOptions;

export interface RunFlags extends JsonFlag, RunOptions {
  readonly strategy: string;
  readonly param?: string[];
}

export const collect = (value: string, earlier: string[] = []) => [...earlier, value];

/** A flag that is checked against its declaration, and is undefined unless it is given. */
export function checkedFlag(flag: string, declared: Param<unknown>): Option {
  const fallback = declared.default === null ? "" : ` (default: ${declared.default})`;
  return new Option(flag, declared.description + fallback).argParser((text) =>
    parseParam(declared, text, flag.split(" ")[0]),
  );
}

/** Flags that are checked here, for a message that names the flag, but passed on as they were typed. */
export function addTypedFlags(command: Command, schema: ParamSchema): Command {
  for (const [name, declared] of Object.entries(schema)) {
    const flag = flagOf(name);
    const check = (text: string) => {
      parseParam(declared, text, flag);
      return text;
    };
    command.addOption(checkedFlag(`${flag} <value>`, declared).argParser(check));
  }
  return command;
}

export function portFlag(flag: string, description: string): Option {
  return checkedFlag(flag, {
    ...param.integer({ description, default: 0, min: 0, max: 65_535 }),
    default: null,
  });
}

export const threadsFlag = (byDefault = "every core, when the work is worth it") =>
  checkedFlag("--threads <n>", {
    ...THREADS,
    description: `threads to use (default: ${byDefault})`,
  });

/** Names separated by commas. The flag may repeat. */
export function commaList(text: string, earlier: string[] = []): string[] {
  const names = text
    .split(",")
    .map((name) => name.trim())
    .filter(Boolean);
  if (names.length === 0) throw new InvalidArgumentError("Give names separated by commas.");
  return [...new Set([...earlier, ...names])];
}

/** As `commaList`, but a path or a variant's weights may have commas of their own. */
export function strategyList(text: string, earlier: string[] = []): string[] {
  if (existsSync(text) && text.includes(",")) return [...earlier, text];
  if (/exec:.*["']/.test(text))
    return [
      ...earlier,
      ...(text.match(/(?:"[^"]*"|'[^']*'|[^,])+/g) ?? []).map((name) => name.trim()),
    ];
  return commaList(text.replace(/,(?=[^,=]+:-?[\d.]+%?(,|:|$))/g, "+"), earlier);
}

export function addJsonFlag(command: Command): Command {
  return command.option("--json", "print one JSON value at full precision");
}

export function addStressFlag(command: Command): Command {
  return command.option("--stress", "add the break-even cost, late fills, each half, and alpha");
}

export function addParamFlag(command: Command): Command {
  return command.option("-p, --param <key=value>", "a strategy parameter; repeats", collect);
}

// A module of the user's may run a program too.
const NAMES_OWN_STRATEGY = /exec:|[\\/]|\.(py|[cm]?[jt]s)\b/i;

export function addDecideTimeoutFlag(command: Command): Command {
  return command
    .addOption(checkedFlag("--decide-timeout <time>", DECIDE_TIMEOUT))
    .hook("preAction", () => {
      const { decideTimeout, strategy, param, grid, db } = command.opts();
      const named = [command.name() === "check" ? command.args : strategy, param, grid].join();
      const fromJournal = strategy === undefined && db !== undefined;
      if (decideTimeout && !fromJournal && !NAMES_OWN_STRATEGY.test(named))
        throw new InputError(
          "--decide-timeout has no effect on built-in strategies. It is for a .py file or exec:COMMAND, and in paper for any file of your own.",
        );
      setDecideTimeout(decideTimeout);
    });
}

export function addStrategyFlags(command: Command): Command {
  command.option(
    "-s, --strategy <name>",
    "a name, or the path of your own .ts, .js or .py file, or exec:COMMAND",
    "aolnpm",
  );
  return addDecideTimeoutFlag(addParamFlag(command));
}

function runFlag(flag: string, declared: RunOption<unknown>): Option {
  if (declared.preset) return new Option(flag, declared.description).preset(declared.preset);
  return checkedFlag(`${flag} <value>`, declared).argParser((text) => {
    const value = parseParam(declared, text, flag);
    if (declared.isMoney && /%|bp/i.test(text))
      warn([
        `${flag} is an amount of money, so ${text} means ${value}.${flag === "--fee" ? ` For a share of each trade, give --cost ${text}.` : ""}`,
      ]);
    return value;
  });
}

export const runFlags = (without: readonly OptionName[] = []) =>
  runOptions()
    .filter(([name, { noFlag }]) => !noFlag && !without.includes(name))
    .map(([name, declared]) => [flagOf(name), declared] as const);

/** Adds the run options, less those that would have no effect on this command. */
export function addRunFlags(command: Command, without: readonly OptionName[] = []): Command {
  for (const [flag, declared] of runFlags(without)) command.addOption(runFlag(flag, declared));
  return addJsonFlag(command);
}

/** The run options that were given, checked before any work starts. A grid or a journal may have more. */
export function runOptionsOf(flags: RunOptions): RunOptions {
  const options = Object.fromEntries(
    Object.entries(flags).filter(([name]) => Object.hasOwn(RUN_OPTIONS, name)),
  );
  const { inflow, every } = ("grid" in flags || "db" in flags ? checkEach : resolveSettings)(
    options,
  );
  if (flags.tradeBenchmark && !flags.benchmark && !("db" in flags))
    throw new InputError("--trade-benchmark has no effect without --benchmark.");
  if (inflow > 0 && every !== 1)
    warn([
      `--inflow pays in ${inflow} at every bar, whatever --every says. For ${inflow} a month, give --deposit ${inflow}/month.`,
    ]);
  return options;
}

export function splitPair(text: string, flag: string): [key: string, value: string] {
  const at = text.indexOf("=");
  if (at < 1) throw new InputError(`${flag} takes key=value; got "${text}".`);
  return [text.slice(0, at).trim(), text.slice(at + 1).trim()];
}

export function paramsOf(flags: Pick<RunFlags, "param">): Record<string, string> {
  const params = new Map<string, string>();
  for (const text of flags.param ?? []) {
    const [key, value] = splitPair(text, "-p");
    if (params.has(key)) throw new InputError(`-p ${key} is given twice. Keep one.`);
    params.set(key, value);
  }
  return Object.fromEntries(params);
}
