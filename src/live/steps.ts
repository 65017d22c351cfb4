// A paper run as an Observable.
import { Observable } from "rxjs";
import { builtInFactories } from "../engine/built-in.js";
import { MADE_BY, requireOnline, type Strategy } from "../engine/strategy/strategy.js";
import { InputError } from "../support/errors.js";
import { type PaperEvent, type PaperOptions, type Recipe, requireKnownOptions } from "./options.js";
import { paperTrade } from "./paper.js";
import { recall } from "./recall.js";

/** Without its `feed` or `strategy`, a run resumes with the options that its journal recorded. */
export type ResumeOptions = Partial<PaperOptions> & Pick<PaperOptions, "db">;

async function builtIn({ name, params }: Recipe) {
  const factory = (await builtInFactories()).find(({ about }) => about.name === name);
  if (!factory) throw new InputError(`${name} is not built in. Pass it as "strategy" to resume.`);
  return requireOnline(factory(params));
}

/**
 * Paper-trades, with an event for each step once it is in the journal. The same options again resume
 * the run. It completes when the feed ends or `signal` aborts; unsubscribing stops it too. If one of
 * several strategies fails, the others carry on, and the error comes at the end.
 */
export function paper(given: PaperOptions | ResumeOptions): Observable<PaperEvent> {
  requireKnownOptions(given);
  return new Observable((subscriber) => {
    const left = new AbortController();
    const signal = AbortSignal.any([left.signal, ...(given.signal ? [given.signal] : [])]);
    const run = async () => {
      const recalledByName: Strategy[] = [];
      const make = async (recipe: Recipe) => {
        const made = await builtIn(recipe);
        if (recipe.custom === undefined) recalledByName.push(made);
        return made;
      };
      const { feed, strategy, ...rest } =
        given.strategy && given.feed ? given : ((await recall(given, make)) ?? given);
      if (!feed || !strategy)
        throw new InputError(`To start a run at ${given.db}, paper needs a feed and a strategy.`);
      const onEvent = (event: PaperEvent) => subscriber.next(event);
      // A bundled program may not have the built-in strategies beside it.
      const factories: unknown[] = await builtInFactories().catch(() => []);
      const recipeOf = (one: Strategy): Recipe => ({
        name: one.name,
        params: one.params,
        ...(!recalledByName.includes(one) && {
          custom: !factories.includes(Reflect.get(one, MADE_BY)),
        }),
      });
      const setup = { ...rest, feed, strategy, signal, onEvent, recipeOf, recalledByName };
      const { failures } = await paperTrade(setup);
      if (failures.length > 0) throw new Error(failures.join("\n"));
    };
    run().then(
      () => subscriber.complete(),
      (error) => subscriber.error(error),
    );
    return () => left.abort();
  });
}
