import type { Command } from "commander";
import type { AnyFactory } from "../../engine/strategy/strategy.js";
import { table, wrap } from "../../output/terminal/table.js";
import { BUILT_IN, findStrategy } from "../catalogue.js";
import { FAMILIES, familyOf } from "../families.js";
import { addJsonFlag } from "../flags.js";
import { examples, type JsonFlag, print } from "../output.js";

export function register(command: Command): void {
  addJsonFlag(command.argument("[name]", "a strategy's name, or the path of your own"))
    .addHelpText("after", examples("strategies", "strategies olmar-1"))
    .action(async (name: string | undefined, flags: JsonFlag) => {
      if (name === undefined) {
        print(
          flags,
          BUILT_IN.map(({ about }) => ({ ...about, family: familyOf(about.name) })),
          list,
        );
        return;
      }
      const { about } = await findStrategy(name);
      print(flags, about, () => explain(about));
    });
}

function list(): string {
  const said = new Map(BUILT_IN.map(({ about }) => [about.name, about.description]));
  const rows = Object.entries(FAMILIES).flatMap(([family, names]) => [
    [`${family}:`, ""],
    ...names.map((name) => [`  ${name}`, said.get(name) ?? ""]),
  ]);
  return `${table(rows, [0, 1])}\n\n"trimtab strategies NAME" gives a strategy's parameters and its paper.`;
}

function explain(about: AnyFactory["about"]): string {
  const params = Object.entries(about.params).map(([name, declared]) => {
    const needs = Object.entries(declared.needs ?? {}).map(([other, values]) =>
      values === true ? `; needs ${other}` : `; needs ${other}=${values.join(" or ")}`,
    );
    const heading = declared.default === null ? name : `${name}=${declared.default}`;
    return `  ${heading}\n${wrap(`${declared.description}: ${declared.accepts}${needs.join("")}`, "      ")}`;
  });
  return [
    wrap(`${about.name}: ${about.description}`),
    ...(about.hindsight ? ["It reads the whole history first, so it can only be backtested."] : []),
    ...(about.source ? [wrap(`From ${about.source}`)] : []),
    params.length > 0
      ? "\nParameters (-p key=value), with their defaults:"
      : "\nIt has no parameters.",
    ...params,
  ].join("\n");
}
