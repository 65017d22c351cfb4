// The options of a run, from its journals.
import type { Strategy } from "../engine/strategy/strategy.js";
import { journalsIn } from "../journal/folder.js";
import { withJournal } from "../journal/reader.js";
import type { Setup } from "../journal/records.js";
import { InputError } from "../support/errors.js";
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
  for (const [{ launch, strategy: name, params }] of given.strategy ? [] : runs)
    strategy.push(
      Object.assign(await make(launch?.recipe ?? { name, params }), { label: launch?.label }),
    );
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
