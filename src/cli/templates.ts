// What `trimtab new` writes.

export const strategyText = (name: string) => `import { defineStrategy, param } from "trimtab";

export default defineStrategy({
  name: "${name}",
  description: "Leans towards the assets that are below their average price",
  params: {
    window: param.integer({ description: "prices in the average", default: 5, min: 2 }),
    tilt: param.number({ description: "how hard to lean", default: 10, min: 0, max: 100 }),
  },
  // The most prices that history(symbol) gives: oldest first, and today's last.
  history: ({ window }) => window,
  // A weight for each symbol. They sum to 1, unless the definition says holdsCash: true.
  decide({ symbols, history }, { tilt }) {
    const scores = symbols.map((symbol) => {
      const prices = history(symbol);
      const average = prices.reduce((sum, price) => sum + price) / prices.length;
      return (average / prices[prices.length - 1]) ** tilt;
    });
    const total = scores.reduce((sum, score) => sum + score);
    return Object.fromEntries(symbols.map((symbol, i) => [symbol, scores[i] / total]));
  },
});
`;

export const testText = (
  name: string,
  command: string,
) => `// Run it with: node --test ${name}.test.mjs
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const strategy = here("./${name}.ts");

function trimtab(...words) {
  const command = here(${JSON.stringify(encodeURI(command))});
  const run = spawnSync(process.execPath, [command, ...words, "--json"], { encoding: "utf8" });
  assert.equal(run.status, 0, run.stdout + run.stderr);
  return JSON.parse(run.stdout);
}

test("it does what every strategy must", () => {
  assert.deepEqual(trimtab("check", strategy).filter(({ passed }) => !passed), []);
});

test("with no tilt, it is equal weights", () => {
  const own = trimtab("backtest", "demo", "-s", strategy, "-p", "tilt=0");
  const equal = trimtab("backtest", "demo", "-s", "ucrp");
  assert.ok(Math.abs(own.growth / equal.growth - 1) < 1e-9);
});
`;

/** The paths let an editor find the types with nothing installed beside the file. */
export function editorSettings(types: string): string {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: "es2022",
    module: "preserve",
    paths: {
      trimtab: [`${types}/src/index.d.ts`],
      "trimtab/strategies": [`${types}/strategies/index.d.ts`],
    },
  };
  return `${JSON.stringify({ compilerOptions }, null, 2)}\n`;
}
