// Dates and times as people write them. The machine's locale and zone play no part.

import { zones } from "../../market/calendar.js";
import { DAY_MS } from "../../support/time.js";
import { clean } from "./cells.js";

/** "plain" takes only dates that leave no doubt about their order. */
export type DateOrder = "dmy" | "mdy" | "ymd" | "plain";
/** An order of day, month and year, or what a bare number counts. */
export type DateFormat = DateOrder | "epoch-s" | "epoch-ms" | "excel" | "months";

export interface Stamp {
  /** What the clock on the wall said, as if it were UTC. */
  readonly wall: number;
  readonly offsetMs: number;
}

const ISO_DATE = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d):(\d\d)(?:\.(\d{3}))?Z?)?$/;
const CLOCK =
  /^(.*?\d\.?)(?:T|,?\s+(?:at\s+)?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\b\.?)?\s*(.*)$/i;
const COMPACT_CLOCK = /^(.{8,10}?)[T ]?(\d\d)(\d\d)(\d\d)?(?:\.(\d+))?()(Z|[-+][\d:]+|)$/;
const DOTTED_CLOCK = /^(\S{8,11}[ T]|.{4,20}\d{4},? )(\d\d?\.\d\d(?:\.\d\d)?)(?![\d:])/;
const OFFSET = /^(?:UTC|GMT|Z)?\s*(?:([-+])(\d\d?):?(\d\d)?)?(?:\s*[([].*[)\]]|\s[A-Z]{3,4})?$/i;
const ZONE_HOURS = new Map(
  Object.entries({
    EST: -5,
    EDT: -4,
    CST: -6,
    CDT: -5,
    MST: -7,
    MDT: -6,
    PST: -8,
    PDT: -7,
    CET: 1,
    CEST: 2,
    BST: 1,
    JST: 9,
  }),
);
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/i;
const EXCEL_EPOCH_DAYS = 25_569;

let monthNames: Map<string, number> | undefined;

function monthOf(word: string): number | undefined {
  if (!monthNames) {
    monthNames = new Map([
      ["sept", 9],
      ["mrz", 3],
    ]);
    for (const locale of ["en", "de", "fr", "es", "it", "pt", "nl"]) {
      for (const month of ["long", "short"] as const) {
        const { format } = new Intl.DateTimeFormat(locale, { month, timeZone: "UTC" });
        for (let k = 0; k < 12; k++)
          monthNames.set(format(Date.UTC(2000, k)).toLowerCase().replace(".", ""), k + 1);
      }
    }
  }
  return monthNames.get(word.toLowerCase());
}

/** NaN for a day that does not exist. */
function dayOf(year: number, month: number, day: number): number {
  const time = Date.UTC(year, month - 1, day);
  const exists =
    year >= 1600 &&
    year < 2300 &&
    month >= 1 &&
    month <= 12 &&
    day >= 1 &&
    (day <= 28 || time < Date.UTC(year, month));
  return exists ? time : Number.NaN;
}

/** Two digits follow POSIX: 69 is 1969, and 68 is 2068. */
function yearOf(digits: string): number {
  if (digits.length === 4) return Number(digits);
  return digits.length === 2 ? Number(digits) + (Number(digits) < 69 ? 2000 : 1900) : Number.NaN;
}

function readDay(text: string, order: DateOrder): number {
  const parts =
    text
      .replace(WEEKDAY, "")
      .replace(/(?<=\d)(st|nd|rd|th)\b| de\b|[年月日년월일]/gi, " ")
      .match(/\d+|\p{L}+|[^-/.,\s']/gu) ?? [];
  const numbers = parts.filter((part) => /^\d+$/.test(part));
  const [a, b, c] = numbers;
  if (parts.length === numbers.length + 1 && numbers.length > 0 && numbers.length < 3) {
    const month = monthOf(parts.find((part) => !/^\d/.test(part)) ?? "") ?? 0;
    if (numbers.length === 1) return a.length === 4 ? dayOf(yearOf(a), month, 1) : Number.NaN;
    return a.length === 4 ? dayOf(yearOf(a), month, +b) : dayOf(yearOf(b), month, +a);
  }
  if (parts.length !== numbers.length) return Number.NaN;
  if (numbers.length === 1 && a.length === 8) {
    const yearFirst = dayOf(+a.slice(0, 4), +a.slice(4, 6), +a.slice(6));
    return yearFirst < Date.UTC(2100, 0) && yearFirst >= Date.UTC(1800, 0)
      ? yearFirst
      : readDay(a.replace(/(..)(..)/, "$1 $2 "), order);
  }
  // A month alone: 2024-03, 03/2024 or 202403.
  if (numbers.length === 1)
    return /^(19|20)\d{4}$/.test(a) ? dayOf(+a.slice(0, 4), +a.slice(4), 1) : Number.NaN;
  if (numbers.length === 2)
    return /^\d{4}([-/]\d\d|\s?[年년]\s?\d\d?\s?[月월])$/.test(text)
      ? dayOf(+a, +b, 1)
      : /^\d\d?[-/]\d{4}$/.test(text)
        ? dayOf(+b, +a, 1)
        : Number.NaN;
  if (numbers.length !== 3) return Number.NaN;
  if (a.length === 4 || order === "ymd")
    return c.length > 2 ? Number.NaN : dayOf(yearOf(a), +b, +c);
  if (order === "plain") return Number.NaN;
  return order === "dmy" ? dayOf(yearOf(c), +b, +a) : dayOf(yearOf(c), +a, +b);
}

function offsetOf(zone: string, wall: number): number {
  const fixed = OFFSET.exec(zone);
  if (fixed)
    return (
      (fixed[1] === "-" ? -60_000 : 60_000) * (60 * Number(fixed[2] ?? 0) + Number(fixed[3] ?? 0))
    );
  const hours = ZONE_HOURS.get(zone.toUpperCase());
  if (hours !== undefined) return hours * 3_600_000;
  const name = /^(ET|Eastern)$/i.test(zone) ? "America/New_York" : zone;
  if (!/^[A-Za-z]+\/[A-Za-z_/]+$/.test(name)) return Number.NaN;
  const offsetAt = (time: number) => 60_000 * zones().tzOffset(name, new Date(time));
  const guess = offsetAt(wall);
  return Number.isNaN(guess) ? guess : offsetAt(wall - guess);
}

function readClock(match: RegExpExecArray | null, order: DateOrder): Stamp | undefined {
  if (!match) return undefined;
  const [, day, hours, minutes, seconds = "0", fraction = "0", half, zone] = match;
  if (+hours > (half ? 12 : 24) || +minutes > 59 || +seconds > 60) return undefined;
  const hour = half ? (+hours % 12) + (/p/i.test(half) ? 12 : 0) : +hours;
  const wall =
    readDay(day, order) +
    1000 * (3600 * hour + 60 * +minutes + +seconds) +
    Number(fraction.padEnd(3, "0").slice(0, 3));
  const offsetMs = Number.isNaN(wall) ? wall : offsetOf(zone, wall);
  return Number.isNaN(offsetMs) ? undefined : { wall, offsetMs };
}

/** Seconds, milliseconds, microseconds or nanoseconds: from 1973 on, the size tells which. */
function readEpoch(text: string): number {
  const digits = /^(\d{9,19})(\.\d*)?$/.exec(text)?.[1].length;
  if (!digits)
    return /^\d\.\d{9,}e\+?\d+$/i.test(text) ? readEpoch(Number(text).toFixed(3)) : Number.NaN;
  if (digits <= 11) return Math.floor(1000 * Number(text) + 1e-3);
  return Number(text.slice(0, digits <= 14 ? digits : digits <= 17 ? digits - 3 : digits - 6));
}

function readCount(text: string, format: DateFormat): number {
  const count = /^-?\d[\d.,e+]*$/.test(text) ? Number(text.replace(",", ".")) : Number.NaN;
  if (format === "excel") return 1000 * Math.round((count - EXCEL_EPOCH_DAYS) * 86_400);
  return Math.floor(format === "epoch-s" ? 1000 * count + 1e-3 : count);
}

/** 193101 or 1931.01. As a number, October loses its zero: 1931.1. NaN for anything else. */
export function readMonthNumber(text: string): number {
  const [, year, month = ""] = /^(1[6-9]\d\d|20\d\d)(\d\d|[.,]\d\d|[.,]1)$/.exec(text) ?? [];
  return dayOf(+year, +month.replace(/\D/, "").padEnd(2, "0"), 1);
}

const at = (wall: number) =>
  Math.abs(wall) < 200_000 * DAY_MS ? { wall, offsetMs: 0 } : undefined;

// The files of a folder have much the same days, and each is read many times over.
const isoDays = new Map<string, Stamp | undefined>();
const MAX_ISO_DAYS = 50_000;

/** Undefined if the cell is no date in this format. The format matters only where the cell leaves doubt. */
export function readStamp(cell: string, format: DateFormat): Stamp | undefined {
  const known = cell.length === 10 && isoDays.get(cell);
  if (known) return known;
  const iso = ISO_DATE.exec(cell);
  if (iso && !(+iso[4] > 23 || +iso[5] > 59 || +iso[6] > 59)) {
    const clock = iso[4] ? 1000 * (3600 * +iso[4] + 60 * +iso[5] + +iso[6]) + +(iso[7] ?? 0) : 0;
    const stamp = at(dayOf(+iso[1], +iso[2], +iso[3]) + clock);
    if (!iso[4] && isoDays.size < MAX_ISO_DAYS) isoDays.set(cell, stamp);
    return stamp;
  }
  if (/^1\d{12}$/.test(cell) && format !== "epoch-s") return at(+cell);
  // Some exports write the hour alone, as 08-AM.
  const text = clean(cell)
    .replace(/( \d\d?)[- ]?([ap]m)$/i, "$1:00 $2")
    .replace(/^(\d{4})M(\d\d?)$/i, (_, year, month) => `${year}-${month.padStart(2, "0")}`)
    .replace(DOTTED_CLOCK, (_, day, clock) => day + clock.replace(".", ":").replace(".", ":"));
  if (text.length > 80) return undefined;
  if (format === "months") return at(readMonthNumber(text));
  if (format === "excel" || format === "epoch-s" || format === "epoch-ms")
    return at(readCount(text, format));
  if (text.includes(":")) return readClock(CLOCK.exec(text), format);
  const compact = /^((19|20)\d{10}(\d\d)?|.{8,10}[T ]\d{4}(\d\d)?\S*)$/.test(text)
    ? readClock(COMPACT_CLOCK.exec(text), format)
    : undefined;
  return compact ?? at(readEpoch(text)) ?? at(readDay(text, format));
}

export const isDate = (cell: string) =>
  /\d/.test(cell) &&
  (readStamp(cell, "dmy") ?? readStamp(cell, "mdy") ?? readStamp(cell, "ymd")) !== undefined;

/** A date without a day, such as 2024-03, 202403 or Mar 2024. */
export const isMonth = (cell: string) =>
  /^(\d{6}|\d{4}\D+\d\d?\D?|\d\d?\D\d{4}|\D+\d{4}|\d{4}\D+)$/.test(cell) && isDate(cell);

/** One date from the cells of its year, its month (a number or a name) and perhaps its day. */
export const joinDate = (parts: readonly string[]) =>
  parts.map((part) => clean(part).replace(/\.0*$/, "").replace(/^\d$/, "0$&")).join("-");

/** What `--date-format` names: one of the formats, or a pattern such as dd/MM/yyyy or %m/%d/%Y. */
export function dateFormatOf(given: string): DateFormat | undefined {
  const text = given.trim().toLowerCase();
  if (text === "excel" || text === "epoch-s" || text === "epoch-ms") return text;
  const order = [...new Set(text.replace(/%b/g, "m").match(/[dmy]/g))].join("");
  return /^[^a-z]*[dmy]/.test(text) && (order === "dmy" || order === "mdy" || order === "ymd")
    ? order
    : undefined;
}
