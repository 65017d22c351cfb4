// A Python strategy on NYSE-O: the whole process, with the interpreter's start.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { median, scratchFolder, show, timedCli } from "./support.js";

const EQUAL = `def decide(bar):
    return {s: 1 / len(bar["symbols"]) for s in bar["symbols"]}
`;
const folder = scratchFolder();
const expected = timedCli("backtest", "nyse-o", "-s", "ucrp").result.growth;

for (const [label, text, atMost] of [
  ["equal weights in Python on NYSE-O", EQUAL, 2],
  ["the same with an observe function", `${EQUAL}def observe(bar): pass\n`],
]) {
  const file = join(folder, "equal.py");
  writeFileSync(file, text);
  const runs = Array.from({ length: 3 }, () => timedCli("backtest", "nyse-o", "-s", file));
  const { growth } = runs[0].result;
  if (!(Math.abs(growth / expected - 1) < 1e-9))
    throw new Error(`${label} made ${growth}, and ucrp ${expected}.`);
  show(label, median(runs.map(({ seconds }) => seconds)), "s", { atMost });
}
