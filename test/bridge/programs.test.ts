import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { backtest, createMarket } from "trimtab";
import { programStrategy } from "trimtab/research";
import { expect, it } from "vitest";
import { cli, cliJson, expectRefusal, start, until } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { slowIt, withPython } from "../support/needs.js";

const PYTHON = `PARAMS = {"window": 3}
past = {}
def observe(bar):
    for s, price in bar["prices"].items():
        past.setdefault(s, []).append(price)
def decide(bar):
    rising = [s for s in bar["symbols"] if past[s][-1] > past[s][-PARAMS["window"]:][0]]
    return {s: 1 / len(bar["symbols"]) for s in rising}
`;
const SHORT = `import { defineStrategy, param } from "trimtab";
export default defineStrategy({ name: "short", holdsCash: true, history: ({ window }) => window,
  params: { window: param.integer({ description: "", default: 3 }) },
  decide: ({ symbols, history }) => Object.fromEntries(
    symbols.filter((s) => history(s).at(-1) > history(s)[0]).map((s) => [s, 1 / symbols.length])) });`;
const prices = (rows) =>
  Array.from({ length: rows }, (_, r) => {
    const date = new Date(Date.UTC(2020, 0, 1 + r)).toISOString().slice(0, 10);
    return `${date},${50 + ((r * 7) % 5)},${30 + ((r * r) % 7)},${r < 9 ? "" : 20 + (r % 3)}\n`;
  }).join("");
const FILES = { "m.py": PYTHON, "m.ts": SHORT, "p.csv": `date,A,B,C\n${prices(40)}` };

/** A program in JavaScript, which runs `decide` for its third decision. */
const script = (decide) => `const { writeFileSync } = require("node:fs");
let decisions = 0;
require("node:readline").createInterface({ input: process.stdin }).on("line", (line) => {
  const { id, type, symbols } = JSON.parse(line);
  if (type === "decide" && ++decisions === 3) { writeFileSync("pid", String(process.pid)); ${decide} }
  console.log(JSON.stringify({ id, weights: symbols?.map(() => 1 / symbols.length) }));
});`;
const EXEC = `exec:"${process.execPath}" m.cjs`;

function isRunning(cwd, file = "pid") {
  const pid = Number(readFileSync(join(cwd, file), "utf8"));
  try {
    process.kill(pid, 0);
    // A dead process lingers where nothing collects orphans.
    return !existsSync("/proc") || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

slowIt.each([
  ["for (;;);", /did not answer "decide" within 1s/],
  ["process.exit(3);", /exited with status 3/],
  ["console.log('loss 0.3');", /not a JSON object: loss 0.3/],
  ["console.log(JSON.stringify({ id: id - 1, weights: {} }));", /not the answer with "id"/],
  ["return console.log(JSON.stringify({ id, weights: { B: NaN } }));", /gave B the weight null/],
])("a program that does %s fails alone, and is gone", async (decide, cause) => {
  const cwd = scratch({ ...FILES, "m.cjs": script(decide) });
  const line = ["compare", "p.csv", "-s", `ucrp,${EXEC}`, "--decide-timeout", 1];
  const { status, stdout, stderr } = await cli(line, { cwd });
  expect(stderr).toMatch(cause);
  expect(stderr).toMatch(/in period 3, at 2020-01-03/);
  expect(stdout).toMatch(/ucrp +\d/);
  expect([status, isRunning(cwd)]).toEqual([1, false]);
});

it("refuses a missing program, and a time-out that nothing would use", async () => {
  await expectRefusal("backtest demo -s exec:./no-such-program", /cannot start .*no such program/);
  await expectRefusal("backtest demo -s eg --decide-timeout 5", /no effect on built-in/);
});

for (const signal of ["SIGINT", "SIGTERM", "SIGKILL"])
  for (const command of ["backtest", "compare"])
    slowIt(`${signal} ends ${command}, a hung program, and what that started`, async () => {
      const hang = `writeFileSync("other", String(require("node:child_process").spawn("sleep", ["100"]).pid));
        console.error("hanging"); for (;;);`;
      const cwd = scratch({ ...FILES, "m.cjs": script(hang) });
      const run = start([command, "p.csv", "-s", EXEC, "--decide-timeout", "1h"], { cwd });
      await run.seen(/hanging/);
      expect(isRunning(cwd) && isRunning(cwd, "other")).toBe(true);
      run.child.kill(signal);
      await run.done;
      await until(() => !isRunning(cwd) && !isRunning(cwd, "other"), 5000);
    });

withPython("a Python file", () => {
  it("sees each bar once, with the symbols listed then, before any decision on it", async () => {
    const cwd = scratch({
      "m.py": `import os
COLUMNS = ["volume"]
log = open(os.path.join(os.path.dirname(__file__), "log"), "w")
def observe(bar): print(bar["row"], bar["time"][:10], bar["prices"], bar["columns"]["volume"], file=log, flush=True)
def decide(bar): print("decide", bar["row"], bar["cash"], file=log, flush=True)`,
    });
    const market = createMarket({
      symbols: ["A", "B"],
      times: [0, 1, 2, 3].map((day) => day * 86_400_000),
      prices: [1, 2, 3, 4].map((price) => [price, price > 1 ? 10 * price : null]),
      columns: { volume: [5, 6, 7, 8].map((volume) => [volume, null]) },
    });
    await backtest(market, programStrategy(join(cwd, "m.py"))(), { every: 2 });
    expect(readFileSync(join(cwd, "log"), "utf8").trim().split("\n")).toEqual([
      "0 1970-01-01 {'A': 1.0} {'A': 5.0}",
      "decide 0 1.0",
      "1 1970-01-02 {'A': 2.0, 'B': 20.0} {'A': 6.0, 'B': nan}",
      "2 1970-01-03 {'A': 3.0, 'B': 30.0} {'A': 7.0, 'B': nan}",
      "decide 2 1.0",
      "3 1970-01-04 {'A': 4.0, 'B': 40.0} {'A': 8.0, 'B': nan}",
    ]);
  });

  const figures = (json) =>
    JSON.stringify(json).match(/"(growth|quantity|breakEven\w*)":[-\d.e]+/g);
  const agrees = (line) => async () => {
    const cwd = scratch({ ...FILES, "h.csv": "symbol,quantity\nA,10\nCASH,5000\n" });
    const [python, short] = await Promise.all(
      ["m.py", "m.ts"].map((file) => cliJson(line.replace("FILE", file), { cwd })),
    );
    expect(figures(python).length).toBeGreaterThan(0);
    expect(figures(python)).toEqual(figures(short));
  };
  it("trades as the short form does", agrees("backtest p.csv -s FILE -p window=4"));
  for (const line of [
    "backtest p.csv -s FILE --stress",
    "backtest p.csv -s ensemble -p of=FILE+eg",
    "sweep p.csv -s FILE --grid window=2,3,5 --threads 2",
    "sweep p.csv -s FILE --grid window=2,3,5 --walk-forward --train 10 --test 5",
    "orders p.csv -s FILE --holdings h.csv",
  ])
    slowIt(`agrees with the short form in ${line}`, agrees(line));

  slowIt("resumes a paper run, whose journal is read without Python", async () => {
    const cwd = scratch({ ...FILES, "live.csv": `date,A,B,C\n${prices(20)}` });
    const paper = async (file) => {
      for (const rows of [20, 30, 40]) {
        writeFileSync(join(cwd, "live.csv"), `date,A,B,C\n${prices(rows)}`);
        const flags = rows === 20 ? ` --feed live.csv -s ${file}` : "";
        await cliJson(`paper --db ${file}.db${flags}`, { cwd, ownProcess: true });
      }
      const env = { TRIMTAB_PYTHON: "./missing" };
      return (await cli(`export ${file}.db orders`, { cwd, env })).stdout;
    };
    const orders = await paper("m.py");
    expect(orders.split("\n").length).toBeGreaterThan(10);
    expect(orders).toBe(await paper("m.ts"));
  });

  it.each([
    ["return 1 / 0", /m.py", line 3, in decide\n[\s\S]*ZeroDivisionError/],
    ['return {"A": float("nan")}', /gave A the weight NaN/],
  ])("names the cause and the place of: %s", async (line, cause) => {
    const cwd = scratch({
      ...FILES,
      "m.py": `def decide(bar):\n  if bar["row"] == 4:\n    ${line}`,
    });
    const { status, stderr } = await cli("backtest p.csv -s m.py", { cwd });
    expect(stderr).toMatch(cause);
    expect(stderr).toMatch(/in period 5, at 2020-01-05/);
    expect(status).toBe(2);
  });

  slowIt("is written by new, passes check with columns, and prints to standard error", async () => {
    const cwd = scratch({
      "loud.py": `COLUMNS = ["volume"]
def decide(bar):
    print("thinking")
    return {max(bar["symbols"], key=bar["columns"]["volume"].get): 1}`,
    });
    await cliJson("new mine --python", { cwd });
    await cliJson("check mine.py", { cwd });
    const { status, stdout, stderr } = await cli("check loud.py", { cwd, ownProcess: true });
    expect([status, /thinking/.test(stdout), /thinking/.test(stderr)]).toEqual([0, false, true]);
  });
});
