// The tests that `npm run mutate` runs. They import src, where the faults are made, and not the build.
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: { include: ["test/engine/account/*.test.ts"], isolate: false },
});
