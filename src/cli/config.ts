// --config: a command's flags from a file, as JSON or as they would be typed.
import { readFileSync } from "node:fs";
import type { Command, Option } from "commander";
import { fileError, InputError } from "../support/errors.js";
import { parseJson } from "../support/json.js";
import { suggest } from "../support/suggest.js";

type Entry = { readonly option: Option; readonly value?: string };

// These repeat, so the command line overrides them key by key.
const KEYED = ["param", "grid"];
const idOf = ({ option, value = "" }: Entry) =>
  KEYED.includes(option.name()) ? `${option.name()} ${value.split("=")[0]}` : option.name();

function optionOf(command: Command, flag: string, path: string): Option {
  const found = command.options.find(({ long, short }) => flag === long || flag === short);
  if (found && found.name() !== "config") return found;
  const names = command.options.map(({ long = "" }) => long);
  throw new InputError(`${path}: ${command.name()} has no flag ${flag}.${suggest(flag, names)}`);
}

function split(words: readonly string[], find: (flag: string) => Option | undefined) {
  const entries: Entry[] = [];
  const operands: string[] = [];
  for (let k = 0; k < words.length; k++) {
    const [, flag, joined] = /^(--[\w-]+(?==|$)|-[a-z])=?(.+)?$/s.exec(words[k]) ?? [];
    const option = flag ? find(flag) : undefined;
    const takes = option?.required || (option?.optional && /^[^-]/.test(words[k + 1] ?? ""));
    if (option) entries.push({ option, value: joined ?? (takes ? words[++k] : undefined) });
    else operands.push(words[k]);
  }
  return { entries, operands };
}

function wordsOfJson(config: unknown, path: string): string[] {
  if (Array.isArray(config)) return config.map(String);
  const isRecord = (value: unknown): value is object =>
    typeof value === "object" && value !== null && !Array.isArray(value);
  const pairs = (value: object, sign: string) =>
    Object.entries(value).map(
      ([key, inner]): string => `${key}${sign}${isRecord(inner) ? pairs(inner, ":") : inner}`,
    );
  if (!isRecord(config)) throw new InputError(`${path} must hold an object of flags.`);
  return Object.entries(config).flatMap(([key, value]) => {
    const name = key.replace(/^-+/, "").replace(/^params$/, "param");
    if (name === "data") return [value].flat().map(String);
    const flag =
      name.length === 1
        ? `-${name}`
        : `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    if (value === true) return flag;
    if (value === false || value === null) return [];
    const values = isRecord(value) ? pairs(value, "=") : [value].flat();
    return (/^(p|param|grid)$/.test(name) ? values : [values.join()]).map(
      (one) => `${flag}=${one}`,
    );
  });
}

function wordsIn(path: string): string[] {
  let text: string;
  try {
    text = readFileSync(path, "utf8").replace(/^\uFEFF/, "");
  } catch (error) {
    throw fileError("read", path, error);
  }
  if (/^\s*[{[]/.test(text)) return wordsOfJson(parseJson(text, path), path);
  const words = text.replace(/(^|\s)#.*|\\$/gm, " ").match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}

/** The words after the command's name, with --config replaced by what they do not override. */
export function expandConfig(command: Command, words: readonly string[]): string[] {
  const typed = split(words, (flag) =>
    command.options.find(({ long, short }) => flag === long || flag === short),
  );
  const [config, twice] = typed.entries.filter(({ option }) => option.name() === "config");
  if (twice) throw new InputError("--config is given twice. Keep one.");
  const path = config?.value;
  if (path === undefined) return [...words];
  const saved = split(wordsIn(path), (flag) => optionOf(command, flag, path));
  const overridden = new Set(typed.entries.map(idOf));
  const entries = [
    ...saved.entries.filter((entry) => !overridden.has(idOf(entry))),
    ...typed.entries.filter((entry) => entry !== config),
  ];
  return [
    ...(typed.operands.length > 0 ? typed.operands : saved.operands),
    ...entries.flatMap(({ option, value }) => [
      `${option.long}`,
      ...(value === undefined ? [] : [value]),
    ]),
  ];
}
