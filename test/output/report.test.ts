import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { backtest } from "trimtab";
import { olmar1 } from "trimtab/strategies";
import { expect, it } from "vitest";
import { Progress } from "../../src/output/terminal/progress.js";
import { Trace } from "../../src/runner/trace.js";
import { colouredPixels, openPage, withChromium } from "../support/browser.js";
import { cliJson, expectRefusal } from "../support/cli.js";
import { readCsv, scratch } from "../support/files.js";
import { expectClose, marketFrom, randomWalk, wideCsv } from "../support/markets.js";

const HOSTILE = ["</script><b>", "=1+1", "__proto__"];
const open = (cwd, options) => openPage(pathToFileURL(join(cwd, "r.html")).href, options);

it("a trace keeps the totals and the worst drawdown of a long run in few points", async () => {
  const trace = new Trace();
  const { summary } = await backtest(marketFrom(randomWalk(20_001, 3)), olmar1(), {
    onStep: (step) => trace.add(step),
  });
  const { points } = trace;
  expect(points.length).toBeLessThanOrEqual(800);
  expect(points.at(-1)).toMatchObject({
    period: 20_000,
    growth: summary.growth,
    market: summary.marketGrowth,
  });
  expect(Math.max(...points.map((point) => point.drawdown))).toBe(summary.maxDrawdown);
  expectClose(points.at(-1).costs, summary.totalCosts, 1e-12);
  expectClose(
    points.reduce((total, point) => total + point.turnover, 0) / 20_000,
    summary.turnover,
    1e-12,
  );
});

it("a symbol that looks like a formula is exported as text", async () => {
  const cwd = scratch({ "p.csv": wideCsv(randomWalk(5, 3), HOSTILE) });
  await cliJson("backtest p.csv -s ucrp --out .", { cwd });
  expect(
    readCsv(cwd, "orders.csv")
      .slice(0, 3)
      .map((order) => order.symbol),
  ).toEqual(["</script><b>", "'=1+1", "__proto__"]);
  expect(readFileSync(join(cwd, "weights.csv"), "utf8")).toMatch(
    /^period,decided,heldUntil,<\/script><b>,'=1\+1,__proto__,CASH\n/,
  );
});

it("a report never replaces a file of prices", async () => {
  const cwd = scratch({ "p.csv": "mine" });
  await expectRefusal("backtest demo --report p.csv", /p\.csv exists and is no report/, { cwd });
  expect(readFileSync(join(cwd, "p.csv"), "utf8")).toBe("mine");
});

it("progress shows only on a terminal, and only after a second", async () => {
  const drawn = { true: [], false: [] };
  const bars = [true, false].map(
    (isTTY) => new Progress("Work", { isTTY, write: (text) => drawn[isTTY].push(text) }),
  );
  for (const bar of bars) bar.update(1, 4);
  await new Promise((resolve) => setTimeout(resolve, 1050));
  for (const bar of bars) bar.update(2, 4);
  expect(drawn).toEqual({ true: [expect.stringMatching(/Work █+░+ 50%/)], false: [] });
});

withChromium("the report", () => {
  it("draws every chart offline, stays small on a long run, and keeps symbols as text", async () => {
    const cwd = scratch({ "p.csv": wideCsv(randomWalk(30_000, 3, 1, 0.002), HOSTILE) });
    await cliJson("backtest p.csv -s olmar-1 --cost 0.1bp --report r.html", { cwd });
    expect(statSync(join(cwd, "r.html")).size).toBeLessThan(200_000);
    const { page, errors, requests } = await open(cwd);
    expect(await page.locator("h3").allTextContents()).toEqual([
      "Wealth",
      "Drawdown",
      "Turnover",
      "Cumulative costs",
      "Balance",
      "Weights",
      "Yearly returns",
      "Worst drawdowns",
      "Monthly returns",
      "Rolling annual volatility",
      "Rolling annual Sharpe",
      "Rolling beta to the market",
      "Profit by asset",
      "Loss in one period",
      "Metrics",
      "Settings",
      "To repeat this",
    ]);
    expect((await colouredPixels(page)).map((count) => count > 200)).toEqual(Array(9).fill(true));
    expect(await page.locator(".u-label").allTextContents()).toEqual(
      expect.arrayContaining(HOSTILE),
    );
    expect(await page.locator("b").count()).toBe(0);
    expect(await page.textContent("main")).toMatch(/window=5 epsilon=10/);
    expect({ errors, requests: requests.length }).toEqual({ errors: [], requests: 1 });
  });

  it("sorts by number, fits a phone, and follows dark mode", async () => {
    const cwd = scratch();
    const summaries = await cliJson("compare demo --report r.html", { cwd });
    const { page, errors } = await open(cwd, {
      viewport: { width: 375, height: 700 },
      colorScheme: "dark",
    });
    const first = () =>
      page.locator(".table", { hasText: "Metrics" }).locator("tbody td").first().textContent();
    await page.getByRole("button", { name: "costs", exact: true }).click();
    expect(await first()).toBe(
      summaries.toSorted((a, b) => b.totalCosts - a.totalCosts)[0].strategy,
    );
    await page.getByRole("button", { name: "growth", exact: true }).dblclick();
    expect(await first()).toBe(summaries.at(-1).strategy);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
    expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe(
      "rgb(17, 21, 28)",
    );
    expect(errors).toEqual([]);
  });
});
