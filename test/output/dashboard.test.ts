import { request } from "node:http";
import { createMarket } from "trimtab";
import { expect, it } from "vitest";
import { colouredPixels, openPage, withChromium } from "../support/browser.js";
import { start } from "../support/cli.js";
import { served } from "../support/feeds.js";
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
