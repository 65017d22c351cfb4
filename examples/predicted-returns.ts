// Writes a file of predicted returns, as any model might, and trades it with the cost-aware aolnpm.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { backtest, loadMarket } from "trimtab";
import { aolnpm, ucrp } from "trimtab/strategies";

const demo = await loadMarket("demo");
const width = demo.symbols.length;

// The model: a tenth of today's move is undone tomorrow. A row uses nothing after its own date.
const lines = [`date,${demo.symbols}`];
let before: number[] | undefined;
for (const { times, prices } of demo.blocks()) {
  for (const [r, time] of times.entries()) {
    const today = [...prices.subarray(r * width, (r + 1) * width)];
    const predicted = before?.map((price, i) => (-0.1 * (today[i] / price - 1)).toFixed(6));
    if (predicted) lines.push(`${new Date(time).toISOString().slice(0, 10)},${predicted}`);
    before = today;
  }
}
const folder = mkdtempSync(join(tmpdir(), "trimtab-"));
const forecast = join(folder, "predicted.csv");
writeFileSync(forecast, `${lines.join("\n")}\n`);

// The same as: trimtab backtest demo -s aolnpm -p forecast=column --column forecast=predicted.csv
const market = await loadMarket("demo", { column: { forecast } });
rmSync(folder, { recursive: true });
for (const strategy of [aolnpm({ forecast: "column" }), ucrp()]) {
  const { summary } = await backtest(market, strategy, { cost: 0.0005 });
  console.log(`${strategy.name}: ${summary.growth.toFixed(3)}`);
}
