import { DAY_MS } from "../../support/time.js";
import { type DateFormat, readStamp } from "./dates.js";

const HOUR_MS = 3_600_000;

interface Reading {
  readonly format: DateFormat;
  earliest: number;
  latest: number;
}

/** Watches a column of dates until only one way of reading it is left. */
export class DateSurvey {
  private readings: Reading[];
  /** A cell on which the readings that are left disagree. */
  private contested: string | undefined;
  private zoned = false;
  private intraday = false;
  /** The first offset from UTC, and the earliest and the latest time of day. */
  private offsetMs: number | undefined;
  private clock = [DAY_MS, 0];
  private seen = false;
  private plain = true;

  constructor(given: DateFormat | undefined) {
    const formats: DateFormat[] = given ? [given] : ["dmy", "mdy", "ymd"];
    this.readings = formats.map((format) => ({ format, earliest: Infinity, latest: -Infinity }));
  }

  see(cell: string): void {
    const stamps = this.readings.map(({ format }) => readStamp(cell, format));
    const sound = stamps.filter((stamp) => stamp !== undefined);
    // What no reading explains is reported later, with its line.
    if (sound.length === 0) return;
    this.seen = true;
    this.plain &&= readStamp(cell, "plain") !== undefined;
    if (sound.length < stamps.length) this.readings = this.readings.filter((_, k) => stamps[k]);
    for (const [k, reading] of this.readings.entries()) {
      reading.earliest = Math.min(reading.earliest, sound[k].wall);
      reading.latest = Math.max(reading.latest, sound[k].wall);
    }
    if (sound.some(({ wall }) => wall !== sound[0].wall)) this.contested ??= cell;
    const timeOfDay = ((sound[0].wall % DAY_MS) + DAY_MS) % DAY_MS;
    this.clock = [Math.min(this.clock[0], timeOfDay), Math.max(this.clock[1], timeOfDay)];
    this.offsetMs ??= sound[0].offsetMs;
    this.zoned ||= sound[0].offsetMs !== 0;
    this.intraday ||= sound[0].wall % DAY_MS !== 0;
  }

  /** Whether more rows could change nothing. Dates such as 2024-03-04 read the same in every order. */
  get settled(): boolean {
    return (
      this.seen && (this.readings.length === 1 || this.plain) && (!this.zoned || this.intraday)
    );
  }

  /** Daily prices stamped with local midnight mean that date, in whatever zone. */
  get localDates(): boolean {
    return this.zoned && !this.intraday;
  }

  /** What takes a row's time to its local date. Near midnight it allows an hour for summer time. */
  get dayShiftMs(): number {
    if (!this.zoned || this.localDates) return 0;
    const [earliest, latest] = this.clock;
    const margin = Number(earliest < HOUR_MS) - Number(latest >= DAY_MS - HOUR_MS);
    return (this.offsetMs ?? 0) + margin * HOUR_MS;
  }

  /** Nearly any 04/03/24 is also a date in 2004; that reading stays only if it makes far more sense. */
  private plausible(): Reading[] {
    const span = ({ earliest, latest }: Reading) => latest - earliest;
    const others = this.readings.filter(({ format }) => format !== "ymd");
    return this.readings.filter(
      (reading) =>
        reading.format !== "ymd" || others.every((other) => 3 * span(reading) < span(other)),
    );
  }

  /** The only reading, if the column proves one. */
  get proven(): DateFormat | undefined {
    const readings = this.plausible();
    return readings.length === 1 ? readings[0].format : undefined;
  }

  /** A format that reads the column; `hint` settles a tie. Otherwise, a cell that shows the doubt. */
  decide(hint: DateFormat | undefined): { format: DateFormat } | { ambiguous: string } {
    if (this.readings.length === 3 && this.plain) return { format: "plain" };
    const readings = this.plausible();
    if (readings.length === 1 || this.contested === undefined) return readings[0];
    return readings.find(({ format }) => format === hint) ?? { ambiguous: this.contested };
  }
}
