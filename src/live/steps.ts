// A paper run as an Observable.
import { connect, filter, ignoreElements, map, merge, type Observable, share, tap } from "rxjs";
import { builtInFactories } from "../engine/built-in.js";
import { MADE_BY, requireOnline, type Strategy } from "../engine/strategy/strategy.js";
import { InputError } from "../support/errors.js";
import { commits, type RunEvent, type StepEvent } from "./events.js";
import { type PaperEvent, type PaperOptions, type Recipe, requireKnownOptions } from "./options.js";
import { paperRun } from "./paper.js";
import { recall } from "./recall.js";

/** Without its `feed` or `strategy`, a run resumes with the options that its journal recorded. */
export type ResumeOptions = Partial<PaperOptions> & Pick<PaperOptions, "db">;

async function builtIn({ name, params }: Recipe) {
  const factory = (await builtInFactories()).find(({ about }) => about.name === name);
  if (!factory) throw new InputError(`${name} is not built in. Pass it as "strategy" to resume.`);
  return requireOnline(factory(params));
}

/** Fills in what the journals recorded, and says how each strategy can be made again. */
async function completed(given: ResumeOptions) {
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
  // A bundled program may not have the built-in strategies beside it.
  const factories: unknown[] = await builtInFactories().catch(() => []);
  const recipeOf = (one: Strategy): Recipe => ({
    name: one.name,
    params: one.params,
    ...(!recalledByName.includes(one) && {
      custom: !factories.includes(Reflect.get(one, MADE_BY)),
    }),
  });
  return { ...rest, feed, strategy, recipeOf, recalledByName };
}

function paperEvent({ step, account, missed, db }: StepEvent): PaperEvent {
  return { ...step, symbols: account.journal.symbols, summary: account.state.summary, missed, db };
}

/**
 * Paper-trades, with an event for each step once it is in the journal. The same options again resume
 * the run. Subscribers share it. It completes when the feed ends or `signal` aborts, and stops when
 * the last one leaves. If one of several strategies fails, the others carry on, and the error comes
 * at the end.
 */
export function paper(given: PaperOptions | ResumeOptions): Observable<PaperEvent> {
  requireKnownOptions(given);
  const steps = (events: Observable<RunEvent>) =>
    events.pipe(
      tap((event) => {
        if (event.type === "log") given.onNotice?.(event.text);
        if (event.type === "closed" && event.failures.length > 0)
          throw new Error(event.failures.join("\n"));
      }),
      filter((event) => event.type === "step"),
      map(paperEvent),
    );
  const heard = (events: Observable<RunEvent>) =>
    events.pipe(
      commits(),
      tap((notice) => given.onCommit?.(notice)),
      ignoreElements(),
    );
  // `onCommit` goes first, so that it hears the orders of a step at which the subscriber leaves.
  return paperRun<ResumeOptions>(given, completed).pipe(
    given.onCommit ? connect((events) => merge(heard(events), steps(events))) : steps,
    share(),
  );
}
