import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";
import { kernels } from "./scripts/kernels.js";

const local = (path) => fileURLToPath(new URL(path, import.meta.url));

// These mostly wait. Begun first, they share the cores with others, and none is left running alone.
const WAITING = /(docs|redis|dashboard|staying-up|crash|sessions|venues)\.test/;
class WaitingFirst extends BaseSequencer {
  async sort(files) {
    const waits = (file) => Number(WAITING.test(file.moduleId));
    return (await super.sort(files)).sort((a, b) => waits(b) - waits(a));
  }
}

export default defineConfig({
  plugins: [kernels],
  resolve: {
    alias: [
      { find: /^trimtab$/, replacement: local("dist/index.js") },
      { find: /^trimtab\/(\w+)$/, replacement: local("dist/$1.js") },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    // Node runs the built package itself: vitest's wrapped imports slow the solvers severalfold.
    server: { deps: { external: [/\/dist\//] } },
    reporters: ["default", "./test/support/skips.ts"],
    // Nothing here speaks TLS, and reading extra certificates triples the time that Node takes to start.
    env: { NODE_EXTRA_CA_CERTS: "" },
    testTimeout: 120_000,
    hookTimeout: 60_000,
    // Many tests wait on sockets and timers, and none leaves state in a module.
    maxWorkers: 3,
    isolate: false,
    sequence: { sequencer: WaitingFirst },
  },
});
