// Money that is paid in or taken out by the calendar.

import { type CalendarUnit, endOfPeriod } from "../market/calendar.js";
import { InputError } from "../support/errors.js";
import { readFlow } from "./option-values.js";

export const undatedFlag = (flag: string, source: string) =>
  new InputError(`${flag} needs dates, and ${source} has none.`);

export class Flow {
  private readonly amount: number;
  private readonly unit: CalendarUnit;
  /** When the calendar period of the last bar ends. */
  private periodEnd: number | undefined;

  constructor(
    private readonly flag: string,
    text: string,
  ) {
    const { amount = 0, unit = "day" } = readFlow(text) ?? {};
    this.amount = amount;
    this.unit = unit;
  }

  /** The amount for each calendar period that has begun since the last bar. Days without a bar do not count. */
  due(time: number): number {
    if (Number.isNaN(time)) throw undatedFlag(this.flag, "the stream");
    const { unit } = this;
    let begun = 0;
    this.periodEnd ??= endOfPeriod(time, unit);
    for (; this.periodEnd <= time; begun++)
      this.periodEnd = endOfPeriod(unit === "day" ? time : this.periodEnd, unit);
    return begun * this.amount;
  }
}
