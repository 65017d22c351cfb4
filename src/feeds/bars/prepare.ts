// What is asked of a venue before its stream is opened. Little of it is worth a long wait.
import type { DenseBar } from "../../market/bar.js";
import { formatDuration } from "../../support/duration.js";
import { InputError, messageOf } from "../../support/errors.js";
import { within } from "../connection/environment.js";
import { BannedError, RefusedError } from "../connection/rest.js";
import type { Feed, FeedContext, Patience } from "../feed.js";
import { ActionTracker } from "./action-tracker.js";
import { freshPosition } from "./bar-events.js";
import { CandleHistory } from "./candles.js";
import type { Grid } from "./grid.js";
import { Reference } from "./reference.js";
import type { CalendarMemo } from "./sessions.js";

// The longest ban to sit out: for a check, and for the bars to warm up on.
const CHECK_WAIT_MS = 5000;
const WARM_UP_WAIT_MS = 60_000;
// A run that is under way gets back to its stream soon, whatever the venue's REST API does.
const RESUME_MS = 5000;

export interface PrepareOptions extends FeedContext {
  readonly feed: Feed;
  readonly symbols: readonly string[];
  readonly grid: Grid;
  readonly established: boolean;
  /** Whether the symbols have been checked already. */
  readonly verified?: boolean;
  /** The time of the oldest price that the run has; Infinity if none. */
  readonly since: number;
  /** What an earlier process of the run kept of the venue's calendar. */
  readonly calendar?: CalendarMemo;
  /** How many bars to fetch, to warm up on. */
  readonly warmup?: number;
  readonly signal: AbortSignal;
}

export interface Prepared {
  readonly reference: Reference;
  readonly venueOffset?: number;
  readonly warmup: readonly DenseBar[];
}

export async function prepare(options: PrepareOptions): Promise<Prepared> {
  const { feed, symbols, grid, established, signal, warn, warmup } = options;
  const { clock } = options.environment;
  const candles = CandleHistory.of(feed, symbols, grid);
  if (warmup && !candles) {
    throw new InputError(
      `${feed.label} has no candles of ${formatDuration(grid.periodMs)} to warm up on. Give prices with --warmup-file.`,
    );
  }
  const ask = <Result>(work: (patience: Patience) => Promise<Result>) =>
    established
      ? within(clock, RESUME_MS, signal, (timed) => work({ signal: timed, maxWaitMs: 0 }))
      : work({ signal, maxWaitMs: CHECK_WAIT_MS });

  const reference = new Reference(feed, symbols, grid, options);
  if (options.calendar) reference.recallCalendar(options.calendar);
  if (!established && !options.verified) await verifySymbols(options);
  await ask((patience) => reference.loadCalendar(patience));
  const told =
    established || warmup
      ? await ask(async (patience) => feed.now?.(patience)).catch(() => undefined)
      : undefined;
  const now = (told ?? clock.now()) - (feed.delayMs ?? 0);
  const venueOffset = told === undefined ? undefined : now - clock.now();
  let bars: DenseBar[] = [];
  try {
    if (warmup && candles)
      bars = await candles.latest(warmup, now, { signal, maxWaitMs: WARM_UP_WAIT_MS });
  } catch (error) {
    if (!(error instanceof BannedError)) throw error;
    warn(`The run starts without its warm-up: ${messageOf(error)}.`);
  }
  const since = Math.min(bars[0]?.time ?? now, options.since);
  await ask((patience) => reference.loadActions(since, now, patience));
  if (established) await ask((patience) => verifySymbols(options, patience));
  signal.throwIfAborted();

  const actions = new ActionTracker(symbols, freshPosition(symbols));
  actions.replace(reference.actions ?? []);
  return { reference, venueOffset, warmup: bars.map((bar) => actions.attach(bar)) };
}

export async function verifySymbols(
  {
    feed,
    established,
    signal,
    warn,
  }: Pick<PrepareOptions, "feed" | "established" | "signal" | "warn">,
  patience: Patience = { signal, maxWaitMs: CHECK_WAIT_MS },
): Promise<void> {
  try {
    await feed.verify?.(established, patience);
  } catch (error) {
    const passing = error instanceof RefusedError && [403, 404].includes(error.status);
    if (signal.aborted || (error instanceof InputError && !passing && !established)) throw error;
    if (!established)
      warn(`The symbols could not be checked (${messageOf(error)}). A wrong one will stay silent.`);
  }
}
