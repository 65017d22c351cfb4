// A plugin for the bundler and the tests: `import kernel from "./name.as.ts?kernel"` compiles that
// AssemblyScript file to WebAssembly, and gives the `Kernel` of src/math/kernel.ts.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const local = (name) => fileURLToPath(new URL(`../src/math/${name}`, import.meta.url));
const lanes = readFileSync(local("lanes.as.ts"), "utf8");
const quoted = JSON.stringify;
const compiled = new Map();

async function compile(path) {
  const { compileString } = await import("assemblyscript/asc");
  const { error, stderr, binary } = await compileString(readFileSync(path, "utf8") + lanes, {
    enable: ["simd"],
    optimizeLevel: 3,
    runtime: "stub",
  });
  if (error) throw new Error(`${path}\n${stderr}`);
  return `import { Kernel } from ${quoted(local("kernel.ts"))};
    import * as plain from ${quoted(path)};
    export default new Kernel(${quoted(Buffer.from(binary).toString("base64"))}, plain);`;
}

/** The same source as plain TypeScript. */
function withLanes(path) {
  const names = [...lanes.matchAll(/^function (\w+)/gm)].map(([, name]) => name);
  return `import { ${names} } from ${quoted(local("lanes.ts"))};${readFileSync(path, "utf8")}`;
}

export const kernels = {
  name: "kernels",
  load(id) {
    if (id.endsWith(".as.ts")) return withLanes(id);
    const path = /^(.*\.as\.ts)\?kernel$/.exec(id)?.[1];
    if (path && !compiled.has(path)) compiled.set(path, compile(path));
    return compiled.get(path);
  },
};
