// The options of a run, from its journals.
import type { LoadOptions } from "../data/load-options.js";
import type { Strategy } from "../engine/strategy/strategy.js";
import { journalsIn } from "../journal/folder.js";
import { withJournal } from "../journal/reader.js";
import type { Setup } from "../journal/records.js";
import { InputError } from "../support/errors.js";
import { flagOf } from "../support/param.js";
import type { PaperOptions, Recipe } from "./options.js";

type Options = Partial<PaperOptions>;

function optionsIn(setup: Setup, label: string): Options {
  const { feed, symbols, period, maxJump, maxSpread, hours, warmup, settings, launch } = setup;
  const shared = { ...settings, symbols: symbols ?? undefined, warmup: warmup ?? undefined };
  if (feed === "file") return { ...shared, ...launch?.options };
  const [kind, alpacaFeed] = feed.split(" ") as [string, Options["alpacaFeed"]];
  return {
    ...shared,
    ...{ period, maxJump, maxSpread, hours, alpacaFeed },
    // Format 1 kept only the feed's label, which is its address without any secret.
    ...(launch ? launch.options : { feed: kind === "url" ? label : kind }),
  };
}

/** Fills in the options that are not given from the journals. Undefined if there is no journal. */
export async function recall<Given extends Options & { readonly db: string }>(
  given: Given,
  make: (recipe: Recipe) => Promise<Strategy>,
): Promise<(Given & Pick<PaperOptions, "strategy">) | undefined> {
  const runs = [];
  for (const path of journalsIn(given.db))
    runs.push(await withJournal(path, (one) => [one.setup, one.state().summary.data] as const));
  if (runs.length === 0) return undefined;
  const strategy: Strategy[] = [];
  for (const [{ launch, strategy: name, params }] of given.strategy ? [] : runs) {
    if (launch?.recipe.custom)
      throw new InputError(
        `${given.db} was written by a program's own strategy, "${name}", which is not built in. Pass it as "strategy" to resume, or name its file with -s.`,
      );
    strategy.push(
      Object.assign(await make(launch?.recipe ?? { name, params }), { label: launch?.label }),
    );
  }
  const typed = Object.entries(given).filter(([, value]) => value !== undefined);
  const recorded = Object.entries(optionsIn(...runs[0])).filter(
    ([key]) => given.cost === undefined || !/^(buy|sell)Cost$/.test(key),
  );
  const secret = runs[0][0].launch?.withheld.find((key) => Reflect.get(given, key) === undefined);
  if (secret)
    throw new InputError(
      `Give --${secret.replace("Url", "-url")} again: ${given.db} does not keep an address with a password or a query in it, nor prices from a program.`,
    );
  return {
    ...given,
    ...Object.fromEntries([...recorded, ...typed]),
    strategy: given.strategy ?? strategy,
  };
}

/** These choose rows or symbols, or name a file that grows, and so may differ from run to run. */
const MAY_CHANGE = ["from", "to", "assets", "actions", "fx", "column"];
/** These change which numbers are read, so they cannot be added later either. */
const FROM_THE_START: Record<string, unknown> = {
  priceColumn: null,
  input: "prices",
  currency: null,
  currencies: null,
};

/** How to read a file: as its journal recorded, and with what is given now. */
export async function recallReading(db: string, given: LoadOptions = {}): Promise<LoadOptions> {
  const [path] = journalsIn(db);
  const setup = path === undefined ? undefined : await withJournal(path, (one) => one.setup);
  const launched: Options = setup?.launch?.options ?? {};
  if (setup?.feed !== "file") return given;
  const { from: _from, to: _to, ...recorded } = launched.data ?? {};
  const typed = Object.entries(given).filter(([, value]) => value !== undefined);
  for (const [key, value] of typed) {
    const before = Reflect.get(recorded, key) ?? FROM_THE_START[key];
    if (before !== undefined && before !== value && !MAY_CHANGE.includes(key))
      throw new InputError(
        `${path} was started with other settings: ${flagOf(key)} was ${JSON.stringify(before)} and is now ${JSON.stringify(value)}. Leave it out, or choose another --db.`,
      );
  }
  const column = recorded.column && { ...recorded.column, ...given.column };
  return { ...recorded, ...Object.fromEntries(typed), ...(column && { column }) };
}
