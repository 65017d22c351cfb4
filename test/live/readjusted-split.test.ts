import { lastValueFrom } from "rxjs";
import { createMarket } from "trimtab";
import { paper, readJournal } from "trimtab/live";
import { market } from "trimtab/strategies";
import { it } from "vitest";
import { scratch } from "../support/files.js";
import { expectClose } from "../support/markets.js";

it("a readjusted history does not hide a split on the first new row", async () => {
  const db = `${scratch()}/paper.db`;
  const day = (row) => Date.UTC(2024, 0, 1 + row);
  const tradeOn = (closes, actions) => {
    const prices = closes.map((close) => [close, 20]);
    const times = closes.map((_, row) => day(row));
    const feed = createMarket({ symbols: ["A", "B"], prices, times, actions });
    return lastValueFrom(paper({ feed, strategy: market(), cost: 0, db }));
  };
  const history = [100, 104, 98, 102, 106, 110];
  await tradeOn(history);
  // The vendor has scaled every old row by 0.8, and A then splits in two and gains a tenth.
  const split = { time: day(6), symbol: "A", split: 2, dividend: 0 };
  await tradeOn([...history.map((close) => 0.8 * close), 44, 48.4], [split]);
  const { finalWealth, marketGrowth } = await readJournal(db);
  expectClose(finalWealth, 5000 * 1.21 + 5000, 1e-12);
  expectClose(marketGrowth, 1.105, 1e-12);
});
