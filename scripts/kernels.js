// A plugin for the bundler and the tests: `import kernel from "./name.as.ts?kernel"` compiles that
// AssemblyScript file to WebAssembly, and gives the `Kernel` of src/math/kernel.ts.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const local = (path) => fileURLToPath(new URL(path, import.meta.url));
const compiled = new Map();

async function compile(path) {
  const { compileString } = await import("assemblyscript/asc");
  const parts = [path, local("../src/math/lanes.as.ts")].map((file) => readFileSync(file, "utf8"));
  const { error, stderr, binary } = await compileString(parts.join("\n"), {
    enable: ["simd"],
    optimizeLevel: 3,
    runtime: "stub",
  });
  if (error) throw new Error(`${path}\n${stderr}`);
  const bytes = JSON.stringify(Buffer.from(binary).toString("base64"));
  return `import { Kernel } from ${JSON.stringify(local("../src/math/kernel.ts"))};
    export default new Kernel(${bytes});`;
}

export const kernels = {
  name: "kernels",
  load(id) {
    const path = /^(.*\.as\.ts)\?kernel$/.exec(id)?.[1];
    if (path && !compiled.has(path)) compiled.set(path, compile(path));
    return compiled.get(path);
  },
};
