// Benchmarks and actions line up with prices by date, however each file is stamped.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { lastValueFrom } from "rxjs";
import { backtest, loadMarket, replay, trade } from "trimtab";
import { market as hold } from "trimtab/strategies";
import { expect, it } from "vitest";
import { scratch } from "../support/files.js";

function file(name, ...lines) {
  const path = join(scratch(), name);
  writeFileSync(path, `${lines.flat().join("\n")}\n`);
  return path;
}

// New York's clocks change within these days.
const DAYS = ["2024-03-07", "2024-03-08", "2024-03-11", "2024-03-12", "2024-03-13"];
const CLOSES = [100, 104, 99, 103, 101];
const STAMPS = [
  (day) => day,
  (day) => `${day} 16:00`,
  (day) => `${day} 23:59`,
  (day) => `${day} 23:59:00${day < "2024-03-10" ? "-05:00" : "-04:00"}`,
  (day) => `${day}T10:00:00+11:00`,
];
const table = (name, stamps, values) =>
  file(
    name,
    "Date,AAA",
    stamps.map((stamp, r) => `${stamp},${values[r]}`),
  );
const PAIRS = STAMPS.flatMap((a) => STAMPS.map((b) => [DAYS.map(a), DAYS.map(b)]));

async function expectSameReturns(market, benchmark) {
  const { steps, summary } = await backtest(market, hold(), { cost: 0, benchmark, history: true });
  for (const { closed } of steps) expect(closed.marketReturn).toBeCloseTo(closed.periodReturn, 12);
  const last = await lastValueFrom(replay(market).pipe(trade(hold(), { cost: 0, benchmark })));
  expect(last.summary).toEqual(summary);
}

it("a series is its own benchmark, whatever the time of day of each", async () => {
  for (const [own, other] of PAIRS)
    await expectSameReturns(
      await loadMarket(table("p.csv", own, CLOSES)),
      table("b.csv", other, CLOSES),
    );
});

it("a month is its end, also where that is the last trading day", async () => {
  const months = table("m.csv", ["2023-02", "2023-03", "2023-04", "2023-05"], CLOSES);
  const ends = table("e.csv", ["2023-02-28", "2023-03-31", "2023-04-28", "2023-05-31"], CLOSES);
  await expectSameReturns(await loadMarket(months), ends);
  await expectSameReturns(await loadMarket(ends), months);
});

it("bars of ticks belong to the day that they close", async () => {
  const ticks = table("t.csv", DAYS.map(STAMPS[1]), CLOSES);
  await expectSameReturns(await loadMarket(ticks, { period: "1d" }), table("b.csv", DAYS, CLOSES));
});

it("an ex-date belongs to its date", async () => {
  for (const [own, other] of PAIRS) {
    const actions = file("a.csv", "date,symbol,split,dividend", `${other[2]},AAA,2,`);
    const market = await loadMarket(table("p.csv", own, [100, 100, 50, 50, 50]), { actions });
    expect(
      (await backtest(market, hold(), { cost: 0 })).summary,
      `${own[2]} ${other[2]}`,
    ).toMatchObject({ growth: 1, maxDrawdown: 0 });
  }
});

it("a side file takes reading flags after its path", async () => {
  const prices = table("p.csv", DAYS, CLOSES);
  const percent = CLOSES.map((close, r) => 100 * (close / (CLOSES[r - 1] ?? close) - 1));
  await expectSameReturns(
    await loadMarket(prices),
    `${table("r.csv", DAYS, percent)}:input=percent`,
  );

  const actions = file(
    "a.csv",
    "My actions",
    "",
    "Pay date;Ex-date;Ticker;Dividend",
    "12/03/2024;08/03/2024;ＡＡＡ.;1,5",
    "Source: me",
  );
  await expect(loadMarket(prices, { actions })).rejects.toThrow(/more than one order/);
  expect((await loadMarket(prices, { actions: `${actions}:date-format=dmy` })).actions).toEqual([
    { time: Date.parse(DAYS[1]), symbol: "AAA", split: 1, dividend: 1.5 },
  ]);
  await expect(loadMarket(prices, { actions: `${actions}:input=percent` })).rejects.toThrow(
    /input has no effect/,
  );
});
