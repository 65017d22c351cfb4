import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const local = (path) => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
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
    testTimeout: 120_000,
    hookTimeout: 60_000,
    // Many tests wait on sockets and timers, and none leaves state in a module.
    maxWorkers: 4,
    isolate: false,
  },
});
