// The real `paper` process over loopback, with 100 symbols. This process plays the feed.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { WebSocketServer } from "ws";
import { CLI, median, quantile, scratchFolder, show, timeMs } from "./support.js";

const SYMBOLS = Array.from({ length: 100 }, (_, i) => `SYM${i}`);
const T0 = Date.UTC(2024, 0, 1);
const folder = scratchFolder();
const priceOf = (k) => (10_000 + ((k * 7919) % 101)) / 100;
const tick = (seq, time) => {
  const price = priceOf(seq);
  return `{"type":"tick","seq":${seq},"time":${time},"symbol":"SYM${seq % 100}","price":${price},"bid":99.5,"ask":101.5}`;
};

/** Starts a client and plays `script` to it. Frames are built by hand, to outrun any client. */
async function play(args, script) {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  await once(server, "listening");
  const child = spawn(process.execPath, args(`ws://127.0.0.1:${server.address().port}`), {
    stdio: "ignore",
  });
  const exited = once(child, "exit");
  // Otherwise a client that fails to start would be waited for without end.
  child.on("exit", (status) => assert.equal(status, 0, "the client failed"));
  const [client, { socket }] = await once(server, "connection");
  await once(
    client.on("error", () => {}),
    "message",
  );
  const header = ({ length }) =>
    length < 126
      ? String.fromCharCode(0x81, length)
      : String.fromCharCode(0x81, 126, length >> 8, length & 255);
  const send = (frames) =>
    new Promise((done) =>
      socket.write(frames.map((frame) => header(frame) + frame).join(""), "latin1", done),
    );
  await send([JSON.stringify({ type: "hello", symbols: SYMBOLS })]);
  const ms = await timeMs(async () => {
    await script(send);
    await send(['{"type":"end"}']);
    await exited;
  });
  server.close();
  return ms;
}

const paper =
  (db, ...flags) =>
  (url) => [CLI, "paper", "--feed", url, "--db", join(folder, db), ...flags];
const BARE = `import WebSocket from "ws";
  const socket = new WebSocket(process.argv[1]).on("open", () => socket.send("{}"));
  socket.on("message", (data) => JSON.parse(data.toString()).type === "end" && process.exit());`;
process.env.PROBE_FILE = join(folder, "probe.json");
const probed = (args, ticksPerBar) => (url) => {
  process.env.TICKS_PER_BAR = ticksPerBar;
  return ["--expose-gc", "--import", new URL("paper-probe.js", import.meta.url).href, ...args(url)];
};
const probe = () => JSON.parse(readFileSync(process.env.PROBE_FILE, "utf8"));

const TICKS = 10_000_000;
const flood = async (send) => {
  for (let seq = 0; seq < TICKS; seq += 1000) {
    await send(Array.from({ length: 1000 }, (_, k) => tick(seq + k, T0 + 60 * (seq + k))));
  }
};
show(
  "bare ws and JSON.parse",
  TICKS / ((await play((url) => ["--input-type=module", "-e", BARE, url], flood)) / 1000),
  "ticks/s",
);
show(
  "paper, 1,000 ticks a bar",
  TICKS / ((await play(probed(paper("flood.db"), 1000), flood)) / 1000),
  "ticks/s",
  { atLeast: 100_000 },
);
const { memory } = probe();
for (const [label, key, atMost] of [
  ["live heap", "heapUsed", 1.1],
  ["resident memory", "rss"],
]) {
  const [early, late] = [memory[0], memory.at(-1)].map((usage) => usage[key] / 2 ** 20);
  show(`${label}, 10 million ticks over 1 million`, late / early, "times", {
    atMost,
    note: `${early.toFixed(1)} MB, then ${late.toFixed(1)} MB`,
  });
}

for (const strategy of ["aolnpm", "ucrp"]) {
  await play(probed(paper(`${strategy}.db`, "-s", strategy), 100), async (send) => {
    for (let bar = 0; bar < 3000; bar++) {
      await send(Array.from({ length: 100 }, (_, k) => tick(100 * bar + k, T0 + 60_000 * bar)));
      await sleep(3);
    }
  });
  const { commitsMs } = probe();
  assert.equal(commitsMs.length, 3000);
  show(`bar close to committed orders, p99, ${strategy}`, quantile(commitsMs, 0.99), "ms", {
    atMost: 5,
    note: `median ${median(commitsMs).toFixed(2)} ms`,
  });
}

const DESK =
  "aolnpm,ucrp,market,eg,pamr,pamr-1,pamr-2,olmar-1,olmar-2,cwmr-var,cwmr-stdev,tco-1,tco-2";
const strategies = [
  ...DESK.split(","),
  ...[3, 4, 6, 7, 8, 9, 10].map((n) => `olmar-1:window=${n}`),
];
// As many bars as above, or the p99 is of the first few, which wait for the compiler.
const DESK_TICKS = 30_000_000;
const deskMs = await play(probed(paper("desk", "-s", `${strategies}`), 10_000), async (send) => {
  for (let seq = 0; seq < DESK_TICKS; seq += 1000)
    await send(Array.from({ length: 1000 }, (_, k) => tick(seq + k, T0 + 6 * (seq + k))));
});
const deskCommits = probe().commitsMs;
show("20 strategies, 10,000 ticks a bar", DESK_TICKS / (deskMs / 1000), "ticks/s", {
  atLeast: 300_000,
});
show("bar close to the last of 20 commits, p99", quantile(deskCommits, 0.99), "ms", {
  atMost: 10,
  note: `median ${median(deskCommits).toFixed(2)} ms`,
});

await play(paper("long.db"), async (send) => {
  for (let seq = 0; seq <= 100_000; seq++) {
    await send([
      `{"type":"bar","seq":${seq},"prices":{${SYMBOLS.map((symbol, i) => `"${symbol}":${priceOf(100 * seq + i)}`)}}}`,
    ]);
  }
});
const resumeMs = await timeMs(() => play(paper("long.db"), () => {}));
show("resume 100,000 periods, whole process", resumeMs / 1000, "s", { atMost: 5 });
