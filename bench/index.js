// `npm run bench [-- NAME…]`. Each part gets a process of its own, so that none warms another.
import { spawnSync } from "node:child_process";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";

const PARTS = [
  "engine",
  "baselines",
  "short-form",
  "startup",
  "scaling",
  "listings",
  "next-open",
  "compare",
  "index-sized",
  "paper",
  "reading",
  "own-models",
  "models",
  "planning",
  "allocators",
  "sweep",
  "python",
];
const wanted = process.argv.length > 2 ? process.argv.slice(2) : PARTS;

console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}`);
for (const part of wanted) {
  if (!PARTS.includes(part))
    throw new Error(`No benchmark "${part}". There are ${PARTS.join(", ")}.`);
  console.log(`\n${part}`);
  const script = fileURLToPath(new URL(`${part}.js`, import.meta.url));
  if (spawnSync(process.execPath, ["--expose-gc", script], { stdio: "inherit" }).status !== 0)
    process.exitCode = 1;
}
