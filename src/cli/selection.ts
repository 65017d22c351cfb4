// Which strategies a comparison runs, and with which parameters.
import type { AnyStrategy } from "../engine/strategy/strategy.js";
import { uniqueLabels } from "../research/labels.js";
import { isOwnStrategy } from "../runner/origin.js";
import { InputError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import { BUILT_IN, findStrategy, makeStrategy, readVariant } from "./catalogue.js";
import { BASELINES, FAMILIES, familyOf } from "./families.js";
import { USUAL } from "./released-lists.js";
import { weightsVariant } from "./weights-file.js";

function membersOf(word: string): readonly string[] {
  if (word === "all")
    return BUILT_IN.map(({ about }) => about.name).filter((name) => familyOf(name) !== "own-data");
  if (word === "baselines") return BASELINES;
  return Object.hasOwn(FAMILIES, word) ? FAMILIES[word] : [word];
}

/** `key=value` goes to every strategy that has that parameter, and `name.key=value` to one. */
export async function selectStrategies(
  typed: readonly string[] | undefined,
  params: Record<string, string>,
): Promise<{ name: string; strategy: AnyStrategy }[]> {
  const known: string[] = [];
  const selected = [];
  for (const text of new Set(typed?.flatMap(membersOf) ?? USUAL)) {
    const variant = readVariant(text);
    const { about } = await findStrategy(variant.name);
    const own: Record<string, string> = {};
    for (const key of Object.keys(about.params)) {
      for (const spelling of [key, `${about.name}.${key}`]) {
        known.push(spelling);
        if (Object.hasOwn(params, spelling)) own[key] = params[spelling];
      }
    }
    const strategy = await makeStrategy(variant.name, { ...own, ...variant.params });
    selected.push({ name: text, strategy, source: variant.name });
  }
  const stray = Object.keys(params).find((key) => !known.includes(key));
  if (stray !== undefined)
    throw new InputError(
      `None of these strategies has a parameter "${stray}".${suggest(stray, known)}`,
    );
  // Files that declare one name go by their paths.
  for (const { name, strategy, source } of selected) {
    const shared = selected.some(
      (other) => other.strategy.name === strategy.name && other.source !== source,
    );
    const label =
      weightsVariant(name) || (shared && isOwnStrategy(source))
        ? name
        : strategy.name + name.slice(source.length);
    Object.assign(strategy, { label });
  }
  const labels = uniqueLabels(selected.map(({ strategy }) => strategy));
  return selected.map(({ name, strategy }, k) => ({
    name,
    strategy: Object.assign(strategy, { label: labels[k] }),
  }));
}
