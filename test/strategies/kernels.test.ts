import { expect, test } from "vitest";
import { CLI, cliJson } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { randomWalk } from "../support/markets.js";

test("without WebAssembly, its kernels give the same results to the bit", async () => {
  // The width goes from odd to even and back, and a kernel takes two at a time.
  const rows = randomWalk(120, 6).map((row, t) =>
    row.map((price, i) => ((i === 5 && t < 40) || (i === 1 && t > 70) ? "" : price)),
  );
  const cwd = scratch({ "p.csv": ["A,B,C,D,E,F", ...rows].join("\n") });
  const line = "compare p.csv -s anticor-1,anticor-2,corn,bcrp,ftl --threads 1";
  const command = [process.execPath, "--no-expose-wasm", CLI];
  const [fast, plain] = await Promise.all([
    cliJson(line, { cwd }),
    cliJson(line, { cwd, command }),
  ]);
  expect(plain).toEqual(fast);
});
