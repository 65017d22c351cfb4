// All that a paper run asks of its strategy. Arguments and answers are plain data, so that the
// strategy may be on another thread.
import type { OpenPosition } from "../engine/account/ledger.js";
import { openRun } from "../engine/open-run.js";
import type { Run } from "../engine/run.js";
import type { Settings } from "../engine/settings.js";
import type { Step } from "../engine/step.js";
import type { Strategy } from "../engine/strategy/strategy.js";
import type { Source } from "../engine/summary.js";
import type { DenseBar } from "../market/bar.js";
import { messageOf } from "../support/errors.js";
import type { Notice } from "../support/notice.js";
import type { Soon } from "./turns.js";

// A live run may never end, so it fails after this many invalid decisions and no valid one.
const MOST_REJECTED = 10;

export class Stepper {
  readonly run: Run;
  private describe: (() => Step) | undefined;
  private filled: OpenPosition | undefined;
  private readonly raised: Notice[] = [];

  /** A stream's symbols are added after the start, since one that the strategy needs may come later. */
  constructor(source: Source, strategy: Strategy, settings: Settings) {
    this.run = openRun(source.growing ? { ...source, symbols: [] } : source, strategy, settings);
    if (source.growing) this.run.addSymbols(source.symbols);
  }

  addSymbols(symbols: readonly string[]): void {
    this.run.addSymbols(symbols);
  }

  /** Returns the notices that the bar raised. */
  prime(bar: DenseBar): Notice[] {
    this.run.prime(bar);
    return this.raised.splice(0);
  }

  redo(
    bar: DenseBar,
    missed: boolean,
    marketReturn: number,
    next: OpenPosition,
    filled?: OpenPosition,
  ): boolean {
    return this.run.redo(bar, missed, marketReturn, next, filled);
  }

  /** The journal has been replayed, and orders and notices are new from here on. */
  goLive(): void {
    this.describe = this.run.recordSteps();
    if (this.run.settings.fill === "next-open")
      this.run.afterOpen((account) => {
        this.filled = account;
      });
    this.run.onNotice((notice) => this.raised.push(notice));
  }

  step(bar: DenseBar, missed: boolean) {
    const { run, describe } = this;
    if (!describe) throw new Error("A bar came before the journal was replayed.");
    const stoppedBefore = run.stopNotice;
    if (!run.step(bar, missed)) return undefined;
    return {
      step: describe(),
      next: run.account(),
      filled: this.filled,
      standing: this.standing(true),
      raised: this.raised.splice(0),
      stop: run.stopNotice === stoppedBefore ? undefined : run.stopNotice,
      fault: this.fault(),
    };
  }

  standing(started: boolean) {
    const { run } = this;
    return {
      summary: run.summary(),
      time: started ? run.equity().time : null,
      cash: started ? run.account().cash : run.settings.capital,
      positions: run.positions(),
    };
  }

  finish(): void {
    if (this.run.stopped !== "ruin") this.run.finish();
  }

  close(): void {
    this.run.close();
  }

  /** Why the run is to fail once this step is committed. */
  private fault(): string | undefined {
    try {
      this.run.requireValid(MOST_REJECTED);
      return undefined;
    } catch (error) {
      return messageOf(error);
    }
  }
}

export type Question = Exclude<keyof Stepper, "run">;

/** A stepper on this thread answers at once, and one on another with a promise. */
export type Ask = <Name extends Question>(
  name: Name,
  ...given: Parameters<Stepper[Name]>
) => Soon<ReturnType<Stepper[Name]>>;

export const askHere =
  (stepper: Stepper): Ask =>
  (name, ...given) =>
    Reflect.apply(stepper[name], stepper, given);
