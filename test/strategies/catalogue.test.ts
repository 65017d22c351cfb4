// What follows from a strategy's file and its line in its family's index.
import { readFileSync } from "node:fs";
import * as strategies from "trimtab/strategies";
import { expect, it } from "vitest";
import { TABLES, withTable } from "../../scripts/doc-tables.js";
import { FAMILIES } from "../../src/cli/families.js";
import { cli } from "../support/cli.js";
import { inRepo } from "../support/files.js";

// As release 0.2.0 lists them. A new strategy is not added here.
const RELEASED = {
  benchmarks: "market ucrp best-stock bcrp",
  "follow-the-winner": "up eg ons sp m0 best-so-far ftl egm soft-bayes",
  "follow-the-loser":
    "anticor-1 anticor-2 pamr pamr-1 pamr-2 cwmr-var cwmr-stdev olmar-1 olmar-2 rmr wmamr rprt gwr",
  "trend-tracking": "ppt aictr sspo spolc",
  "pattern-matching": "corn bk bnn corn-u corn-k",
  "cost-aware": "aolnpm tco-1 tco-2 tcie tcir calibrated",
  allocation: "fixed inverse-volatility min-variance risk-parity hrp min-cvar momentum",
  models: "tv-mvps insurance tabu-rebalance dynamic-var",
  mixtures: "ensemble",
};

it("each strategy is in one family", () => {
  expect(Object.values(FAMILIES).flat().sort()).toEqual(
    Object.values(strategies)
      .map(({ about }) => about.name)
      .sort(),
  );
});

it("the released strategies keep their families and their order", async () => {
  const { stdout } = await cli("strategies");
  const listed = stdout
    .match(/^([\w-]+:| {2}[\w-]+)/gm)
    .join("")
    .replace(/ +/g, " ");
  const families = Object.entries(RELEASED).map(([family, names]) => `${family}: ${names}`);
  expect(listed).toMatch(new RegExp(`^${families.join(".*")}`));
});

it("every export is a strategy, under its name in camel case", () => {
  expect(Object.keys(strategies)).toEqual(
    Object.values(strategies).map(({ about }) =>
      about.name.replace(/-(.)/g, (_, next) => next.toUpperCase()),
    ),
  );
});

it.each(Object.keys(TABLES))(
  "%s has the table that `node scripts/doc-tables.js` writes",
  (path) => {
    const page = readFileSync(inRepo(path), "utf8");
    expect(page).toBe(withTable(page, TABLES[path]));
  },
);
