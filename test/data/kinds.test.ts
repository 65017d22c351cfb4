// One known history, written as different vendors would write it, comes back with its true moves.
import { expect, it } from "vitest";
import { gaussian } from "../../src/math/random.js";
import { dice } from "../combinations/draw.js";
import { dayOf } from "../support/markets.js";
import { readBytes, tableOf } from "../support/tables.js";

/** `worth` is what a holder has. The close shows a split in row `at`, of `ratio` shares for one. */
function history(rows, at = rows, ratio = 1) {
  const { random } = dice(7);
  let worth = 80;
  return Array.from({ length: rows }, (_, r) => {
    const move = Math.exp(0.012 * gaussian(random));
    worth *= move;
    const factor = r < at ? 1 : ratio;
    return { r, date: dayOf(r), worth, move, factor, close: worth / factor, noise: random() };
  });
}

const csv = (header, rows, cells) =>
  [header, ...rows.map((row) => cells(row).join(","))].join("\n");

async function expectGrowth(text, rows, options = {}, digits = 3) {
  const market = await readBytes(text, options);
  const { prices } = tableOf(market);
  expect(market.symbols).toHaveLength(1);
  expect(prices.at(-1)[0] / prices[0][0]).toBeCloseTo(rows.at(-1).worth / rows[0].worth, digits);
  return market;
}

const EVIDENCE = {
  pctChg: ({ move }) => (100 * (move - 1)).toFixed(4),
  "Muutos %": ({ move }) => `${(100 * (move - 1)).toFixed(2)}%`,
  tuotto: ({ move }) => (move - 1).toFixed(6),
  preclose: ({ close, move }) => (close / move).toFixed(3),
  Vortag: ({ close, move }) => (close / move).toFixed(3),
  adj_factor: ({ factor }) => 3.5 * factor,
  ajexdi: ({ factor }) => 4 / factor,
  kerroin: ({ factor }) => 1 / factor,
};

it.each(Object.keys(EVIDENCE))("%s adjusts a raw close, and no other", async (heading) => {
  for (const [length, at, ratio] of [
    [16, 9, 1.25],
    [200, 170, 2],
    [40, 20, 0.1],
  ]) {
    const rows = history(length, at, ratio);
    const write = (header, prices) =>
      csv(`date,${header},volume,${heading}`, rows, (row) => [
        row.date,
        ...prices.map((key) => row[key].toFixed(3)),
        Math.round(9000 * row.noise),
        EVIDENCE[heading](row),
      ]);
    const { description } = await expectGrowth(write("close", ["close"]), rows);
    expect(description).toContain(`adjusted by "${heading}"`);
    await expectGrowth(write("close,adj close", ["close", "worth"]), rows);
    if (/preclose|Vortag/.test(heading)) continue;
    const adjusted = await expectGrowth(write("close", ["worth"]), rows);
    expect(adjusted.description).toContain(`left out: ${heading}`);
  }
});

it("takes a factor for splits together with one for dividends", async () => {
  const rows = history(30, 12, 3);
  const paid = ({ r }) => (r < 20 ? 1 : 1.008);
  const text = csv("datadate,tic,ajexdi,prccd,trfd", rows, (row) => [
    row.date,
    "QRS",
    3 / row.factor,
    (row.close / paid(row)).toFixed(4),
    1.2 * paid(row),
  ]);
  await expectGrowth(text, rows, {}, 4);
});

it("counts a dividend once where two factors tell of it", async () => {
  const rows = history(30, 12, 1.004);
  const cells = ({ date, close, factor }) => [date, close.toFixed(4), factor / 1.004, 2 * factor];
  await expectGrowth(csv("date,close,foreAdjustFactor,backAdjustFactor", rows, cells), rows, {}, 4);
});

it("takes a factor that stands on its ex-date alone", async () => {
  const rows = history(30, 12, 2);
  const cells = ({ r, date, close }) => [date, close.toFixed(4), r === 12 ? 2 : 1];
  await expectGrowth(csv("date,close,splitFactor", rows, cells), rows);
});

it("does not trade a factor, in any language", async () => {
  const rows = history(30, 12, 2);
  const text = csv("Päivä,Kurssi,Kerroin", rows, (row) => [
    row.date,
    row.close.toFixed(3),
    row.factor,
  ]);
  await expect(readBytes(text)).rejects.toThrow(/--price-column/);
  await expectGrowth(text, rows, { priceColumn: "Kurssi" });
});

it("still trades an index beside a fund that tracks it", async () => {
  const cells = ({ date, close, noise }) => [
    date,
    (60 * close).toFixed(2),
    (6 * close * (1 + noise / 1000)).toFixed(2),
  ];
  expect(
    (await readBytes(csv("Date,The index,The fund", history(30), cells))).symbols,
  ).toHaveLength(2);
});

it("does not take missing rows for a dividend", async () => {
  for (const gone of [5, 12, 19, 26]) {
    const rows = history(40).filter(({ r }) => r < gone || r > gone + 6);
    const cells = (row) => [row.date, row.close.toFixed(4), EVIDENCE.pctChg(row)];
    await expectGrowth(csv("date,close,pctChg", rows, cells), rows, {}, 5);
  }
});

const size = ({ close, noise }) => (close * (4e6 + 1e5 * noise)).toFixed(2);

it.each([
  ["Date,NAV,AUM", size],
  ["Date,Net Asset Value,Fund capital", size],
  ["Date,Redemption Price,Offer Price", ({ close }) => (1.05 * close).toFixed(2)],
])("reads %s as one fund", async (header, other) => {
  const rows = history(20);
  await expectGrowth(
    csv(header, rows, (row) => [row.date, row.close.toFixed(3), other(row)]),
    rows,
  );
});

it.each([
  ["Päivä,Lunastus,Merkintä", ({ close }) => (1.04 * close).toFixed(2)],
  ["Päivä,Arvo,Pääoma", size],
  ["Date,NAV,POP", ({ close }) => (1.0575 * close).toFixed(2)],
])("does not read %s as two assets", async (header, other) => {
  const text = csv(header, history(20), (row) => [row.date, row.close.toFixed(2), other(row)]);
  await expect(readBytes(text)).rejects.toThrow(/--price-column/);
});

it.each([",Food,Mach,Manuf", ",Growth,Neutral,Value", ",Small,Mid,Large"])(
  "%s holds returns",
  async (header) => {
    const rows = history(30);
    const percent = (r) => EVIDENCE.pctChg(rows[r % 30]);
    const text = csv(header, rows, ({ r, date }) => [
      date,
      percent(r),
      percent(r + 7),
      percent(r + 13),
    ]);
    await expect(readBytes(text)).rejects.toThrow(/--input/);
    expect((await readBytes(text, { input: "percent" })).symbols).toEqual(
      header.split(",").slice(1),
    );
  },
);

it.each(["t,o,h,l,c,v", "Date,O,H,L,C,V"])("reads bars headed %s", async (header) => {
  const rows = history(6);
  const cells = ({ date, close: c, r }) => [Date.parse(date), c - 0.1, c + 1, c - 1, c, 500 + r];
  const market = await expectGrowth(csv(header, rows, cells), rows);
  expect(market.volumes()[2]).toBe(502);
});

const two = (month) => `${month}`.padStart(2, "0");

it.each([
  ["Date", (year, month) => Number(`${year}.${two(month)}`)],
  ["Kuukausi", (year, month) => `${year}.${two(month)}`],
  ["Kuukausi", (year, month) => `${year}${two(month)}`],
  ["Period", (year, month) => `${year}M${two(month)}`],
  ["Date", (year, month) => `${year}-${two(month)}`],
  ["Year,Month", (year, month) => [year, month]],
  [
    "Month,Year",
    (year, month) => [
      "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ")[month - 1],
      year,
    ],
  ],
  ["Vuosi,Kuukausi", (year, month) => [year, month]],
])("reads months under %s (%#)", async (header, label) => {
  const rows = history(16);
  const cells = ({ r, close }) => [
    label(1931 + Math.floor(r / 12), 1 + (r % 12)),
    close.toFixed(2),
  ];
  const market = await readBytes(csv(`${header},AAA`, rows, cells));
  expect(market).toMatchObject({ labelledByMonth: true, symbols: ["AAA"] });
  expect(tableOf(market).times).toEqual(rows.map(({ r }) => Date.UTC(1931, r)));
});

it("starts monthly returns a calendar month before the first", async () => {
  const market = await readBytes("Date,AAA\n202303,1\n202304,-2\n", { input: "percent" });
  expect(tableOf(market).times[0]).toBe(Date.UTC(2023, 1));
});

it.each([
  ["Year,Month,Day", (day) => `2024,4,${day}`, 0],
  ["Date", (day) => `${day}/04/2024 17.30.00`, 17.5],
  ["Date", (day) => `${day}.4.2024 9.30`, 9.5],
  ["Date,Time", (day) => `2024-04-${day},17.30.00`, 17.5],
])("reads days under %s (%#)", async (header, label, hours) => {
  const rows = history(5);
  const market = await readBytes(
    csv(`${header},Close`, rows, ({ r, close }) => [label(15 + r), close]),
  );
  expect(market.labelledByMonth).toBeUndefined();
  expect(tableOf(market).times).toEqual(
    rows.map(({ r }) => Date.UTC(2024, 3, 15 + r, 0, 60 * hours)),
  );
});

it("names the column that tells two rows of one symbol apart", async () => {
  const text =
    "Date,Symbol,Board,Close\n2024-03-04,A,main,5\n2024-03-05,A,main,6\n2024-03-05,A,block,4";
  await expect(readBytes(text)).rejects.toThrow(/"Board" tells kinds of rows apart/);
});
