// The whole command, on settings of AOLNPM on NYSE-O. Only the long one hides its start-up.
import assert from "node:assert/strict";
import { median, show, timedCli } from "./support.js";

for (const [settings, atMost, atLeast] of [
  [1000, 10],
  [5000, undefined, 1.7],
]) {
  const grid = `step=0.00001:${settings / 1e5}:0.00001`;
  const sweep = (threads) => timedCli("sweep", "nyse-o", "--grid", grid, "--threads", `${threads}`);
  const pairs = Array.from({ length: 3 }, () => [sweep(1), sweep(2)]);
  assert.equal(pairs[0][1].result.runs.length, settings);
  assert.deepEqual(pairs[0][1].result, pairs[0][0].result);
  const [one, two] = [0, 1].map((k) => median(pairs.map((pair) => pair[k].seconds)));
  show(`${settings} aolnpm settings on nyse-o, two threads`, two, "s", { atMost });
  show("against one thread", median(pairs.map(([a, b]) => a.seconds / b.seconds)), "times", {
    atLeast,
    note: `${one.toFixed(1)} s`,
  });
}
