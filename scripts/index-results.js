// Rewrites the table of "What survives" about the S&P 500 with its leavers. After a build:
// node scripts/index-results.js sp500-prices.csv.gz
import { readFileSync, writeFileSync } from "node:fs";
import { backtest, loadMarket } from "trimtab";
import * as strategies from "trimtab/strategies";
import { withTable } from "./doc-tables.js";

const NAMES = "market ucrp eg ons pamr olmar-1 olmar-2 rmr ppt tco-2 aolnpm calibrated".split(" ");
const HEADINGS = ["strategy", "at the close", "at the next open"];
const page = new URL("../docs/what-survives.md", import.meta.url);

const market = await loadMarket(process.argv[2], { columns: ["open"] });
const rows = [];
for (const name of NAMES) {
  const factory = Object.values(strategies).find(({ about }) => about.name === name);
  const cells = [];
  for (const fill of ["close", "next-open"]) {
    const { summary } = await backtest(market, factory(), { cost: 0.001, fill });
    const { growth, marketGrowth, invalidDecisions, ruined } = summary;
    if (invalidDecisions || ruined) throw new Error(`${name} did not run soundly at the ${fill}.`);
    rows[0] ??= ["market, cost-free", marketGrowth.toPrecision(4), marketGrowth.toPrecision(4)];
    cells.push(growth > marketGrowth ? `**${growth.toPrecision(4)}**` : growth.toPrecision(4));
  }
  rows.push([name, ...cells]);
  console.log(name, ...cells);
}
writeFileSync(page, withTable(readFileSync(page, "utf8"), [HEADINGS, ...rows]));
