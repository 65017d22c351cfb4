import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { readJournal } from "trimtab/live";
import { expect, it, onTestFinished } from "vitest";
import { cli, start, until, words } from "../support/cli.js";
import { scriptedFeed } from "../support/feeds.js";
import { scratch } from "../support/files.js";
import { randomWalk } from "../support/markets.js";

it("a receiver that fails, hangs and comes back gets every order, across a kill", async () => {
  const receiver = { mood: "fails", asked: 0, events: [] };
  const http = createServer(async (request, response) => {
    const { events } = JSON.parse(await text(request));
    receiver.asked++;
    if (receiver.mood === "well") receiver.events.push(...events);
    if (receiver.mood !== "hangs") response.writeHead(receiver.mood === "well" ? 204 : 500).end();
  });
  await once(http.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => http.close().closeAllConnections());
  const rows = randomWalk(30, 2).map(([A, B], r) => (r < 25 ? { A, B } : { A: A / 2, B: B / 2 }));
  const bars = rows.map((prices, seq) => ({ type: "bar", seq, prices }));
  const feed = {};
  const { url } = await scriptedFeed(["A", "B"], (client, count) => {
    feed.client = client;
    return [bars.slice(0, 10), [], [...bars.slice(20), { type: "end" }]][count];
  });
  const cwd = scratch();
  const hook = `http://127.0.0.1:${http.address().port}/SECRET`;
  const line = `paper --feed ${url} -s ucrp --max-drawdown 40% --db p.db --webhook ${hook} --follow`;
  const run = start(words(line), { cwd });
  await run.seen(/The webhook failed \(HTTP 500\)/);
  const { asked } = Object.assign(receiver, { mood: "hangs" });
  await until(() => receiver.asked > asked);
  // These are committed while a request hangs.
  feed.client.send(...bars.slice(10, 20));
  await run.seen(/"type":"bar","id":"bar-19"/);
  expect(run.output.stderr).not.toMatch(/no answer/);
  feed.client.socket.close();
  await run.seen(/feed-back/);
  run.child.kill("SIGKILL");
  await run.done;

  receiver.mood = "well";
  const last = await cli(line, { cwd });
  const { orders, openOrders } = await readJournal(join(cwd, "p.db"));
  const heard = [...new Map(receiver.events.map((event) => [event.key, event])).values()];
  expect(orders.length).toBeGreaterThan(40);
  expect(heard.filter(({ type }) => type === "order")).toMatchObject([...orders, ...openOrders]);
  expect(heard.flatMap(({ kind }) => kind ?? [])).toEqual(["feed-lost", "feed-back", "stopped"]);
  const files = readdirSync(cwd).map((name) => readFileSync(join(cwd, name), "latin1"));
  expect([...files, run.output.stderr, last.stderr, last.stdout].join()).not.toMatch(/SECRET/);
});
