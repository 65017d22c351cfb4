import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { stackedWeights } from "../../src/output/views/charts.js";
import { positionsSection } from "../../src/output/views/journal-views.js";
import { openPage, withChromium } from "../support/browser.js";
import { cli, cliJson } from "../support/cli.js";
import { readCsv, scratch } from "../support/files.js";
import { expectClose } from "../support/markets.js";

const FILES = {
  "p.csv": "date,A,B\n2024-01-02,100,50\n2024-01-03,110,60\n2024-01-04,120,40\n",
  "a.csv": "date,symbol,split,dividend\n2024-01-04,B,1,2\n",
};
// From 1,000 it buys 13 of A, sells 12 of B short and keeps 300 in cash.
const HELD =
  "p.csv -s fixed -p weights=A:130%,B:-60% --max-leverage 2 --every 99 --cost 0 --capital 1000";
const sectionsOf = (cwd) =>
  JSON.parse(/id="page"[^>]*>([^<]*)</.exec(readFileSync(join(cwd, "r.html"), "utf8"))[1]).sections;
const titled = (sections, wanted) => sections.find(({ title }) => title === wanted);

it("gives the mean exposure at the closes, and only under leverage", async () => {
  const cwd = scratch(FILES);
  const summary = await cliJson(`backtest ${HELD}`, { cwd });
  expectClose(summary.grossExposure, (2150 / 1010 + 2040 / 1380) / 2, 1e-12);
  expectClose(summary.netExposure, (710 / 1010 + 1080 / 1380) / 2, 1e-12);
  expect((await cli(`backtest ${HELD}`, { cwd })).stdout).toMatch(
    /gross exposure +180.3%\nMean net exposure +74.3%/,
  );
  expect((await cli(`compare ${HELD}`, { cwd })).stdout).toMatch(/gross +net\n.*180.3% +74.3%/);
  expect(await cliJson("backtest p.csv -s ucrp", { cwd })).toMatchObject({
    grossExposure: null,
    netExposure: null,
  });
  for (const command of ["backtest", "compare"])
    expect((await cli(`${command} p.csv -s ucrp`, { cwd })).stdout).not.toMatch(/gross/);
});

it("shows a short position's weight, dividend and fee", async () => {
  const cwd = scratch(FILES);
  const line = `backtest ${HELD} --actions a.csv --borrow-rate 0.5 --out . --report r.html`;
  expect((await cli(line, { cwd })).stdout).toMatch(/Dividends +-24.00/);
  expectClose(readCsv(cwd, "weights.csv")[0].B, -0.6, 1e-12);
  const fees = (1.5 ** (1 / 365) - 1) * (600 + 720);
  const profits = readCsv(cwd, "assets.csv");
  expect(profits.map(({ symbol }) => symbol)).toEqual(["A", "B"]);
  expectClose(profits[1].profit, 120 - 24 - fees, 1e-9);
  const [gross, net] = titled(sectionsOf(cwd), "Exposure").series;
  expectClose(gross.values[0], 1.9, 1e-6);
  expectClose(net.values[0], 0.7, 1e-6);
});

it("counts the fills at the open in each asset's profit", async () => {
  const cwd = scratch({
    "p.csv":
      "date,symbol,open,close\n2024-01-02,A,99,100\n2024-01-03,A,125,110\n2024-01-04,A,111,120\n",
  });
  await cliJson("backtest p.csv -s ucrp --fill next-open --cost 0 --capital 1000 --out .", { cwd });
  expectClose(readCsv(cwd, "assets.csv")[0].profit, 8 * (120 - 125), 1e-9);
});

it("draws an asset that changes sides on both, though its weights sum to nothing", () => {
  const x = { label: "period", unit: "figure", values: [1, 2] };
  expect(stackedWeights("", x, ["A"], [[0.5], [-0.5]]).series).toEqual([
    { label: "A", values: [0.5, 0], look: 0 },
    { label: "A, short", values: [0, -0.5], look: 0, negative: true },
  ]);
});

it("lists a large short position first, and gives no weights once wealth is gone", () => {
  const positions = [
    { symbol: "A", quantity: 1, price: 50 },
    { symbol: "B", quantity: -2, price: 40 },
  ];
  const weights = (cash) =>
    positionsSection({ positions, cash }).rows.map((row) => `${row[0]} ${row[2].text}`);
  expect(weights(130)).toEqual(["B (short) -80.0%", "A 50.0%", "CASH 130.0%"]);
  expect(weights(10)).toEqual(["B (short) –", "A –", "CASH –"]);
});

it("a journal's status and report have the short position and the exposure", async () => {
  const cwd = scratch(FILES);
  await cliJson(`paper --feed ${HELD} --db p.db`, { cwd });
  expect((await cli("status p.db", { cwd })).stdout).toMatch(
    /B \(short\) +-480.00[\s\S]*Gross exposure is 147.8%, and net 78.3%/,
  );
  await cli("report p.db --report r.html", { cwd });
  const sections = sectionsOf(cwd);
  expect(sections.find(({ headline }) => headline).facts).toContainEqual(["Net exposure", "78.3%"]);
  expect(titled(sections, "Weights").series[1].values[0]).toBe(-0.6);
});

withChromium("the report", () => {
  it("draws a short position below the long one", async () => {
    const cwd = scratch(FILES);
    await cliJson(`backtest ${HELD} --report r.html`, { cwd });
    const { page, errors } = await openPage(pathToFileURL(join(cwd, "r.html")).href);
    const canvas = page.locator("section", { hasText: "B, short" }).locator("canvas");
    const column = await canvas.evaluate((node) => [
      ...node.getContext("2d").getImageData(node.width / 2, 0, 1, node.height).data,
    ]);
    // The first colour has 0x2f of red, and the second 0xe8.
    const bands = column.map((red, at) => (at % 4 ? "" : ({ 47: "A", 232: "B" }[red] ?? "")));
    expect(bands.join("")).toMatch(/^A{80,}B{35,}$/);
    expect(errors).toEqual([]);
  });
});
