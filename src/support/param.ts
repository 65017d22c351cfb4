// Parameters are declared once; defaults, validation and help all come from the declaration.
import * as z from "zod/mini";
import { InputError } from "./errors.js";
import { suggest } from "./suggest.js";

export interface Param<Value> {
  readonly description: string;
  /** The values allowed, in words. */
  readonly accepts: string;
  readonly default: Value;
  /** What other parameters must be for this one to matter; `true` stands for any value. */
  readonly needs?: Readonly<Record<string, readonly unknown[] | true>>;
  /** Takes a value, or its text from a command line. Undefined means not allowed. */
  parse(given: unknown): Value | undefined;
}

export type ParamSchema = Readonly<Record<string, Param<unknown>>>;
export type ParamValues<Schema extends ParamSchema> = {
  readonly [Key in keyof Schema]: Schema[Key]["default"];
};

type Common<Value> = Pick<Param<Value>, "description" | "default" | "needs">;

interface Range {
  readonly min?: number;
  readonly max?: number;
  /** Like `min` and `max`, without the bound itself. */
  readonly above?: number;
  readonly below?: number;
}

const NUMBER = /^([-+]?(?:\d+\.?\d*|\.\d+))(?:e([-+]?\d+))?\s*(%|bps?)?$/i;

/** Shifts the exponent instead of dividing, so that 0.1%, 10bp and 0.001 are the same double. */
function readNumber(given: unknown): unknown {
  const match = typeof given === "string" ? NUMBER.exec(given.trim()) : null;
  if (!match) return given;
  const shift = match[3] === undefined ? 0 : match[3] === "%" ? 2 : 4;
  return Number(`${match[1]}e${Number(match[2] ?? 0) - shift}`);
}

function declare<Value>(
  common: Common<Value>,
  accepts: string,
  schema: z.ZodMiniType,
  read: (given: unknown) => unknown = (given) => given,
): Param<Value> {
  const { description, needs } = common;
  const parse = (given: unknown) => schema.safeParse(read(given)).data as Value | undefined;
  return { description, default: common.default, needs, accepts, parse };
}

function numeric<Value>(noun: string, schema: z.ZodMiniNumber, spec: Common<Value> & Range) {
  const bounds = [
    [spec.min, "at least", z.gte],
    [spec.above, "above", z.gt],
    [spec.max, "at most", z.lte],
    [spec.below, "below", z.lt],
  ] as const;
  const words: string[] = [];
  let checked = schema;
  for (const [bound, word, check] of bounds) {
    if (bound === undefined) continue;
    words.push(`${word} ${bound}`);
    checked = checked.check(check(bound));
  }
  const accepts = words.length > 0 ? `${noun}, ${words.join(" and ")}` : noun;
  return declare(spec, accepts, checked, readNumber);
}

const number = (spec: Common<number> & Range) => numeric("a number", z.number(), spec);
const integer = (spec: Common<number> & Range) => numeric("a whole number", z.int(), spec);

/** Builders for a strategy's `params`. */
export const param = {
  number,
  integer,
  /** A number that is null unless it is given. */
  optionalNumber: (spec: Omit<Common<null>, "default"> & Range): Param<number | null> =>
    numeric("a number", z.number(), { ...spec, default: null }),
  /** Any text, such as a symbol. */
  string: <Default extends string | null>(spec: Common<Default>): Param<string | Default> =>
    declare<string | Default>(spec, "text", z.string()),
  choice: <const Choice extends string>(
    choices: readonly Choice[],
    spec: Common<NoInfer<Choice>>,
  ): Param<Choice> =>
    declare(spec, choices.join(", ").replace(/, (?!.*,)/, " or "), z.enum(choices)),
};

/** The condition that keeps `name` from having any effect, if there is one. */
export function unmetNeed(
  schema: ParamSchema,
  values: Readonly<Record<string, unknown>>,
  name: string,
): string | undefined {
  for (const [other, wanted] of Object.entries(schema[name].needs ?? {})) {
    if (wanted === true ? values[other] === null : !wanted.includes(values[other])) {
      return wanted === true ? other : `${other}=${wanted.join(" or ")}`;
    }
  }
  return undefined;
}

/** One value, checked. `label` is how the user knows it: a flag, or a strategy's parameter. */
export function parseParam<Value>(declared: Param<Value>, given: unknown, label: string): Value {
  if (given === undefined || given === declared.default) return declared.default;
  const value = declared.parse(given);
  if (value !== undefined) return value;
  const shown = typeof given === "string" ? JSON.stringify(given) : String(given);
  throw new InputError(`${label} must be ${declared.accepts}; got ${shown}.`);
}

/** Checks `given` against the schema and fills in the defaults. */
export function parseParams<Schema extends ParamSchema>(
  schema: Schema,
  given: object,
  owner: string,
  noun = "parameter",
): ParamValues<Schema> {
  const names = Object.keys(schema);
  for (const name of Object.keys(given)) {
    if (names.includes(name)) continue;
    const known = names.length > 0 ? `It takes ${names.join(", ")}.` : "It takes none.";
    throw new InputError(`${owner} has no ${noun} "${name}".${suggest(name, names)} ${known}`);
  }
  const values: Record<string, unknown> = {};
  for (const name of names) {
    values[name] = parseParam(schema[name], Reflect.get(given, name), `${owner}: ${noun} ${name}`);
  }
  for (const name of names) {
    const need =
      values[name] === schema[name].default ? undefined : unmetNeed(schema, values, name);
    if (need) throw new InputError(`${owner}: ${noun} ${name} has no effect without ${need}.`);
  }
  return values as ParamValues<Schema>;
}

/** The flag that sets an option: `--max-weight` for `maxWeight`. */
export const flagOf = (name: string) =>
  `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
