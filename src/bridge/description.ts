// What a program says of itself: its name, columns and parameters.
import { type Param, type ParamSchema, param } from "../support/param.js";
import type { Command } from "./command.js";
import { Connection, isRecord } from "./connection.js";

export interface Description {
  readonly name: string;
  readonly columns: readonly string[];
  readonly params: ParamSchema;
  /** Whether it wants the bars on which it has nothing to decide. */
  readonly observes: boolean;
}

const NUMBER = param.number({ description: "", default: 0 });
const TRUTHS = new Map([
  ["true", true],
  ["false", false],
]);

/** A parameter takes values of its default's kind. */
function paramLike(value: unknown): Param<unknown> | undefined {
  const like = (accepts: string, parse: (given: unknown) => unknown) => ({
    description: "",
    default: value,
    accepts,
    parse,
  });
  if (typeof value === "number") return like(NUMBER.accepts, NUMBER.parse);
  if (typeof value === "string") return like("text", String);
  if (typeof value === "boolean")
    return like("true or false", (given) => TRUTHS.get(String(given).toLowerCase()));
  if (value === null)
    return like("a number or text", (given) => NUMBER.parse(given) ?? String(given));
  return undefined;
}

export function describe(command: Command, timeoutMs: number): Description {
  const connection: Connection = new Connection(command, timeoutMs);
  const answer = connection.ask({ type: "describe" });
  const [columns, defaults] = [answer.columns ?? [], answer.params ?? {}];
  if (!Array.isArray(columns) || columns.some((name) => typeof name !== "string"))
    connection.fail('must give its columns as a list of names, such as ["volume"].');
  if (!isRecord(defaults))
    connection.fail('must give its parameters by name, such as {"window": 20}.');
  const params = Object.entries(defaults).map(([key, value]) => [
    key,
    paramLike(value) ??
      connection.fail(`must give the parameter ${key} a number, text, true or false as default.`),
  ]);
  connection.close();
  return {
    name: typeof answer.name === "string" && answer.name ? answer.name : command.name,
    columns,
    params: Object.fromEntries(params),
    observes: answer.observes !== false,
  };
}
