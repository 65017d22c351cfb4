// Money that is paid in or taken out by the calendar.
import { InputError } from "../support/errors.js";
import { readFlow } from "./option-values.js";
import { Schedule } from "./schedule.js";

export const undatedFlag = (flag: string, source: string) =>
  new InputError(`${flag} needs dates, and ${source} has none.`);

export class Flow {
  private readonly amount: number;
  private readonly schedule: Schedule;

  constructor(
    private readonly flag: string,
    text: string,
  ) {
    const { amount = 0, unit = "day" } = readFlow(text) ?? {};
    this.amount = amount;
    this.schedule = new Schedule(unit);
  }

  /** What falls due at a bar: the first of each calendar period after the run's first. */
  due(row: number, time: number): number {
    if (Number.isNaN(time)) throw undatedFlag(this.flag, "the stream");
    return this.schedule.isDue(row, time) && row > 0 ? this.amount : 0;
  }
}
