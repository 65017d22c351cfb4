// The partitions of a table as one frame, with the columns that their folders' names hold.

import { isDate } from "./dates.js";
import type { Frame, RowGroup } from "./frame.js";
import type { Heading } from "./frame-columns.js";
import { isNumber } from "./numbers.js";
import { isCounterWord, isDateWord, symbolColumn } from "./vocabulary.js";

type Keys = ReadonlyMap<string, string>;

export interface Part {
  readonly frame: Frame;
  readonly keys: Keys;
}

const CALENDAR_KEY = /^(year|yr|yyyy|quarter|month|mm|week|day|dd|hour|dt|ds|ym|year_?month)$/i;

/** The columns in which the first row has a date. */
async function dateColumns(parts: readonly Part[]): Promise<Heading[]> {
  for (const { frame } of parts) {
    for await (const { count, row } of frame.groups()) {
      if (count === 0) continue;
      const cells = row(0);
      return frame.columns.filter(
        ({ name }, c) =>
          isDate(cells[c]) && (!isNumber(cells[c]) || isDateWord(name) || isCounterWord(name)),
      );
    }
  }
  return [];
}

/** Folders for the year, the month and perhaps the day and the hour make one date. */
function withDate(keys: Keys): Keys {
  const [year, month, day, hour] = ["year", "month", "day", "hour"].map((part) =>
    [...keys].find(([key]) => key.toLowerCase() === part)?.[1].padStart(2, "0"),
  );
  if (!year || !month) return keys;
  const date = [year, month, day].filter(Boolean).join("-") + (hour ? `T${hour}:00` : "");
  return new Map([["date", date], ...[...keys].filter(([key]) => !CALENDAR_KEY.test(key))]);
}

export async function partitionedFrame(given: readonly Part[]): Promise<Frame> {
  const dates = await dateColumns(given);
  // Other dates, such as that of a download, may not be the rows' own.
  const dated = dates.some(({ name, isIndex }) => isIndex || isDateWord(name));
  const parts = dated ? given : given.map(({ frame, keys }) => ({ frame, keys: withDate(keys) }));
  // A later partition may have more assets than an earlier one.
  const stored = new Map(
    parts.flatMap(({ frame }) => frame.columns.map((column) => [column.name, column] as const)),
  );
  const isSymbol = (key: string) => symbolColumn([key]) === 0;
  const isTime = (key: string) =>
    CALENDAR_KEY.test(key) ||
    isDateWord(key) ||
    (!isSymbol(key) && parts.every(({ keys }) => /^\d{4}-\d\d/.test(keys.get(key) ?? "")));
  const isNumbered = (key: string) =>
    CALENDAR_KEY.test(key) && parts.every(({ keys }) => /^\d{0,4}$/.test(keys.get(key) ?? ""));
  // Beside the rows' own dates, a folder's date or year says nothing more.
  const added = [...new Set(parts.flatMap(({ keys }) => [...keys.keys()]))].filter(
    (key) => !stored.has(key) && !(dated ? isTime(key) : dates.length > 0 && isNumbered(key)),
  );
  const columns = [
    ...added.filter(isTime).map((name) => ({ name, isIndex: true })),
    ...stored.values(),
    ...added.filter((key) => !isTime(key)).map((name) => ({ name, isIndex: false })),
  ];

  async function* groups(): AsyncGenerator<RowGroup> {
    for (const { frame, keys } of parts) {
      const own = new Map(frame.columns.map(({ name }, c) => [name, c]));
      const places = columns.map(({ name }) => own.get(name) ?? -1);
      const fixed = columns.map(({ name }) => {
        const value = keys.get(name) ?? "";
        // The number of a bucket must not be taken for a price.
        return isNumber(value) && !isSymbol(name) && !isTime(name) ? `${name}=${value}` : value;
      });
      for await (const { count, row } of frame.groups()) {
        const joined = (cells: readonly string[]) => places.map((at, c) => cells[at] ?? fixed[c]);
        yield { count, row: (r) => joined(row(r)) };
      }
    }
  }
  return { columns, levels: parts[0].frame.levels, groups };
}
