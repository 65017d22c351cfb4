// Benchmarks run the built package, as users do.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { createMarket } from "trimtab";

export const CLI = fileURLToPath(new URL("../dist/trimtab.js", import.meta.url));

export const median = (values) => quantile(values, 0.5);

export function quantile(values, share) {
  return Float64Array.from(values).sort()[
    Math.min(values.length - 1, Math.floor(share * values.length))
  ];
}

export async function timeMs(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** The median time of `work` once it is warm. */
export async function warmMs(work, { runs = 21, budgetMs = 2000 } = {}) {
  const times = [];
  for (let spent = 0; times.length < 2 * runs && (spent < budgetMs || times.length < 2); ) {
    times.push(await timeMs(work));
    spent += times.at(-1);
  }
  return median(times.slice(times.length >> 1));
}

/** Times `work` and `unit` in turn, so that a busy spell on the machine slows both alike. */
export async function besideUnit(work, unit, { runs = 41, budgetMs = 4000, least = 4 } = {}) {
  const pairs = [];
  for (let spent = 0; pairs.length < 2 * runs && (spent < budgetMs || pairs.length < least); ) {
    const before = await timeMs(unit);
    const ms = await timeMs(work);
    pairs.push({ ms, ratio: (2 * ms) / (before + (await timeMs(unit))) });
    spent += ms;
  }
  const warm = pairs.slice(pairs.length >> 1);
  return { ms: median(warm.map((pair) => pair.ms)), ratio: median(warm.map((pair) => pair.ratio)) };
}

/** Prints one figure beside its goal, if it has one. A missed goal fails the run. */
export function show(label, value, unit, { atMost, atLeast, note = "" } = {}) {
  const met = !(value > atMost) && !(value < atLeast);
  if (!met) process.exitCode = 1;
  const bound = atMost === undefined ? atLeast && `at least ${atLeast}` : `at most ${atMost}`;
  const goal = bound ? `${met ? "ok" : "MISSED"}: ${bound}` : "";
  const digits =
    Math.abs(value) >= 1000 ? Math.round(value).toLocaleString("en") : value.toPrecision(3);
  console.log(
    `  ${label.padEnd(48)}${digits.padStart(10)} ${unit.padEnd(11)}${goal.padEnd(22)}${note}`.trimEnd(),
  );
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "trimtab-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The whole process, with its JSON. */
export function timedCli(...args) {
  const start = performance.now();
  const output = execFileSync(process.execPath, [CLI, ...args, "--json"], {
    stdio: "pipe",
    maxBuffer: 1 << 30,
  });
  return { seconds: (performance.now() - start) / 1000, result: JSON.parse(output) };
}

/** A repeatable random walk with a common factor, as rows of prices. */
export function randomPrices(rows, assets) {
  let state = 12_345;
  const shock = () => {
    state = (state * 48_271) % 2_147_483_647;
    return 0.05 * (state / 2_147_483_647 - 0.5);
  };
  let prices = new Float64Array(assets).fill(100);
  return Array.from({ length: rows }, () => {
    const common = shock() / 2;
    prices = prices.map((price) => price * (1 + common + shock()));
    return prices;
  });
}

/** An index in which, at even intervals, one member stops trading and a new one lists. */
export function indexMarket(members, periods, replacements) {
  const prices = randomPrices(periods + 1, members + replacements);
  for (let k = 0; k < replacements; k++) {
    const at = Math.round(((k + 1) * periods) / (replacements + 1));
    const leaver = (k * 7) % members;
    for (const [r, row] of prices.entries()) row[r < at ? members + k : leaver] = Number.NaN;
  }
  const symbols = Array.from({ length: members + replacements }, (_, i) => `A${i}`);
  return createMarket({ name: "index", symbols, prices });
}
