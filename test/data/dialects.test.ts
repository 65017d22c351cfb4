import { TZDate } from "@date-fns/tz";
import { format } from "date-fns";
import fc from "fast-check";
import iconv from "iconv-lite";
import Papa from "papaparse";
import { expect, it } from "vitest";
import { readNumber } from "../../src/data/rows/numbers.js";
import { draws } from "../support/long.js";
import { readBytes, tableOf } from "../support/tables.js";

const DAY = 86_400_000;
const pattern =
  (text, zone = "UTC") =>
  (time) =>
    format(new TZDate(time, zone), text);
const DATES = [
  ...[
    "yyyy-MM-dd",
    "yyyy/M/d",
    "yyyyMMdd",
    "dd.MM.yyyy",
    "d/M/yyyy",
    "MM/dd/yyyy",
    "M/d/yy",
    "dd-MMM-yy",
    "MMM d, yyyy",
    "EEEE, MMMM do yyyy",
    "d MMMM yyyy",
  ].map((text) => [pattern(text), 0]),
  ...[
    "yyyy-MM-dd HH:mm",
    "MM/dd/yyyy h:mm:ss a",
    "yyyyMMdd HHmmss",
    "yyyyMMddHHmmss",
    "yyyy.MM.dd HH:mm 'UTC'",
    "t",
    "T",
    "T'000'",
    "T'000000'",
  ].map((text) => [pattern(text), 0.625]),
  [pattern("yyyy-MM-dd'T'HH:mm:ss.SSSxxx", "Asia/Kolkata"), 0.625],
  [pattern("EEE, dd MMM yyyy HH:mm:ss xx", "America/New_York"), 0.625],
  [pattern("yyyy-MM-dd HH:mm 'Europe/Berlin'", "Europe/Berlin"), 0.625],
  [(time) => `${time / DAY + 25_569}`, 0],
];
const local = (locale, more) => (price) =>
  price.toLocaleString(locale, { minimumFractionDigits: 2, ...more });
const NUMBERS = [
  String,
  (price) => price.toExponential(),
  ...["en-US", "de-DE", "fr-FR", "de-CH", "en-IN"].map((locale) => local(locale)),
  local("en-US", { style: "currency", currency: "USD" }),
  local("de-DE", { style: "currency", currency: "EUR" }),
];

const dialect = fc.record({
  date: fc.constantFrom(...DATES),
  number: fc.constantFrom(...NUMBERS),
  delimiter: fc.constantFrom(",", ";", "\t", "|"),
  newline: fc.constantFrom("\n", "\r\n", "\r"),
  encoding: fc.constantFrom("utf8", "utf16-le", "utf16-be", "windows-1252"),
  gap: fc.constantFrom("", "null", "NaN", "N/A", "-"),
  letterCase: fc.constantFrom("toUpperCase", "toLowerCase", "toString"),
  ...Object.fromEntries(
    ["addBOM", "quotes", "long", "reversed", "title", "padded"].map((key) => [key, fc.boolean()]),
  ),
});

const table = fc
  .uniqueArray(fc.constantFrom("AAA", "BRK.B", "^GSPC", "Nestlé", "__proto__", "a, b", "7203.T"), {
    minLength: 1,
    maxLength: 4,
  })
  .chain((symbols) =>
    fc.record({
      symbols: fc.constant(symbols.toSorted()),
      prices: fc
        .array(
          fc.array(
            fc.option(
              fc.integer({ min: 1, max: 5e8 }).map((cents) => cents / 100),
              { freq: 12 },
            ),
            { minLength: symbols.length, maxLength: symbols.length },
          ),
          { minLength: 3, maxLength: 14 },
        )
        .map((rows) =>
          rows.map((row, r) => row.map((price, i) => price ?? (r === 0 || i === 0 ? 1.25 : null))),
        ),
    }),
  );

function write({ symbols, prices }, how) {
  const times = prices.map((_, r) => Date.UTC(2024, 2, 13 + r) + how.date[1] * DAY);
  const text = (price) =>
    price === null ? how.gap : how.number(price).replaceAll("\u202f", "\u00a0");
  const rows = prices.flatMap((row, r) =>
    how.long
      ? row.map((price, i) => [how.date[0](times[r]), symbols[i], text(price)])
      : [[how.date[0](times[r]), ...row.map(text)]],
  );
  const word = (heading) => heading[how.letterCase]();
  const header = how.long ? ["Date", "Symbol", "Close"].map(word) : [word("Date"), ...symbols];
  const lines = [
    ...(how.title ? [["Closing prices"], []] : []),
    header,
    ...(how.reversed ? rows.toReversed() : rows),
  ];
  const csv = Papa.unparse(
    how.padded ? lines.map((line) => line.map((cell) => ` ${cell} `)) : lines,
    how,
  );
  return { bytes: iconv.encode(csv, how.encoding, how), times };
}

it("a table written in any supported dialect reads back the same", async () => {
  const property = fc.asyncProperty(table, dialect, async (given, how) => {
    const { bytes, times } = write(given, how);
    expect(tableOf(await readBytes(bytes))).toEqual({ ...given, times });
  });
  await fc.assert(property, { seed: 3, numRuns: draws(1500), endOnFailure: true });
});

it("damaged bytes give a result or a clear error", async () => {
  const damage = fc.array(
    fc.tuple(
      fc.nat(),
      fc.nat(12),
      fc.oneof(fc.uint8Array({ maxLength: 3 }), fc.constantFrom(...'",;\n-.e:').map(Buffer.from)),
    ),
    { minLength: 1, maxLength: 6 },
  );
  const outcomes = new Set();
  const property = fc.asyncProperty(table, dialect, damage, async (given, how, edits) => {
    const bytes = edits.reduce(
      (sound, [at, cut, insert]) =>
        Buffer.concat([
          sound.subarray(0, at % sound.length),
          insert,
          sound.subarray((at % sound.length) + cut),
        ]),
      write(given, how).bytes,
    );
    const outcome = await readBytes(bytes).then(tableOf, (error) => error);
    outcomes.add(outcome.name);
    if (outcome instanceof Error) expect(outcome.name, outcome.stack).toBe("InputError");
    else {
      expect(
        outcome.prices.flat().every((price) => price === null || (price > 0 && price < Infinity)),
      ).toBe(true);
      expect((outcome.times ?? []).every((time, r, times) => r === 0 || time > times[r - 1])).toBe(
        true,
      );
    }
  });
  await fc.assert(property, { seed: 4, numRuns: draws(2500) });
  expect(outcomes.size).toBe(2);
});

it("plain numbers are read to the same double as JavaScript reads them", () => {
  fc.assert(
    fc.property(
      fc.stringMatching(/^\d{1,10}\.\d{0,12}$/),
      (text) => readNumber(text, ".") === Number(text),
    ),
    { seed: 5, numRuns: draws(20_000) },
  );
});
