import { request } from "node:http";
import { createMarket } from "trimtab";
import { expect, it } from "vitest";
import { colouredPixels, openPage, withChromium } from "../support/browser.js";
import { start, until } from "../support/cli.js";
import { mockServer, served } from "../support/feeds.js";
import { scratch } from "../support/files.js";
import { randomWalk } from "../support/markets.js";

async function dashboard() {
  const url = await served(
    createMarket({ symbols: ["</script><b>", "B"], prices: randomWalk(2000, 2) }),
    { rate: 20 },
  );
  const run = start(`paper --feed ${url} --db p.db -s ucrp --dashboard 0`.split(" "), {
    cwd: scratch(),
  });
  await run.seen(/period \d\d/);
  return { run, address: (await run.seen(/Dashboard: (\S+)/))[1] };
}

it("refuses a foreign Host or Origin, and any change", async () => {
  const { address } = await dashboard();
  const statusOf = (options) =>
    new Promise((resolve) =>
      request(`${address}page.json`, options, (reply) => resolve(reply.resume().statusCode)).end(),
    );
  expect(await statusOf({})).toBe(200);
  expect(await statusOf({ headers: { host: "localhost.example" } })).toBe(403);
  expect(await statusOf({ headers: { origin: "http://other.example" } })).toBe(403);
  expect(await statusOf({ method: "POST" })).toBe(405);
});

withChromium("the dashboard", () => {
  it("follows the run, and says when it has gone", async () => {
    const { run, address } = await dashboard();
    const { page, errors } = await openPage(address);
    const before = await page.textContent("header");
    await page.waitForFunction(
      (text) => document.querySelector("header").textContent !== text,
      before,
    );
    expect(await page.locator("h3").allTextContents()).toEqual(
      expect.arrayContaining(["Wealth", "Positions", "Recent orders", "Feed health"]),
    );
    expect((await colouredPixels(page))[0]).toBeGreaterThan(200);
    expect(await page.textContent("main")).toMatch(/<\/script><b>[\s\S]*connectionconnected/);
    expect({ errors, markup: await page.locator("b").count() }).toEqual({ errors: [], markup: 0 });
    run.child.kill("SIGINT");
    await page.getByText("The run is not answering").waitFor();
    expect((await run.done).status).toBe(0);
  });
});

withChromium("the first screen of a phone", () => {
  it.each(["ucrp", "ucrp,eg,olmar-1"])("says whether all is well with %s", async (names) => {
    const symbols = ["AAA", "BBB", "CCC", "DDD", "EEE"];
    const rows = randomWalk(40, 5, 2, 0.002);
    const feed = { up: true };
    const server = await mockServer(async (client) => {
      if (!feed.up) return client.socket.terminate();
      await client.next();
      client.send({ type: "hello", symbols });
      feed.client = client;
    });
    const line = `paper --feed ${server.url} --db desk -s ${names} --period 1s --dashboard 0`;
    const run = start(line.split(" "), { cwd: scratch() });
    const [, address] = await run.seen(/Dashboard: (\S+)/);
    const viewport = { width: 390, height: 740 };
    const { page } = await openPage(address, { viewport, deviceScaleFactor: 2 });
    const expectState = async (state, text) => {
      await page.locator(".status", { hasText: new RegExp(`^${state}.*${text}`) }).waitFor();
      if (process.env.SHOTS)
        await page.screenshot({ path: `${process.env.SHOTS}/${names}-${state}.png` });
    };
    await until(() => feed.client);
    for (const [seq, row] of rows.entries()) {
      const prices = Object.fromEntries(symbols.map((symbol, i) => [symbol, row[i]]));
      feed.client.send({ type: "bar", seq, time: Date.UTC(2026, 0, 5, 15, seq), prices });
    }
    await page.getByText("39 periods").waitFor();
    await expectState("live", "Last bar \\d+ s ago");
    const warnings = await page.getByText("Recent warnings").boundingBox();
    expect(warnings.y).toBeLessThan(viewport.height - 40);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(viewport.width);
    expect(await page.textContent("main")).not.toMatch(/Sharpe|a year|Annual|Calmar/);
    await expectState("stale", "overdue");
    feed.up = false;
    feed.client.socket.terminate();
    feed.client = undefined;
    await expectState("disconnected", "feed is lost");
    feed.up = true;
    await until(() => feed.client);
    feed.client.send({ type: "end" });
    await expectState("stopped", "The feed ended.*process has gone");
  });
});
