// Bundles the source into dist/. Node loads a few chunks much faster than hundreds of modules.
import { execFile } from "node:child_process";
import {
  chmodSync,
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { promisify } from "node:util";
import { build } from "rolldown";
import { esmExternalRequirePlugin } from "rolldown/plugins";
import { kernels } from "./kernels.js";

const require = createRequire(import.meta.url);
const { dependencies, exports } = require("../package.json");
const tsc = (...args) =>
  promisify(execFile)(process.execPath, [require.resolve("typescript/bin/tsc"), ...args]).then(
    ({ stdout }) => stdout,
    ({ stdout, message }) => Promise.reject(new Error(stdout || message)),
  );

rmSync("dist", { recursive: true, force: true });

// The compiler declares every module, and only those that the public types mention are kept.
const entries = Object.values(exports).flatMap((entry) => entry.types ?? []);
const declared =
  !process.argv.includes("--no-types") &&
  tsc("-p", "tsconfig.types.json").then(() =>
    tsc("--listFilesOnly", "--module", "nodenext", ...entries),
  );

const installed = Object.keys(dependencies).map((name) => new RegExp(`^${name}($|/)`));

/** A plugin that leaves an import out of the bundle, under another name. */
const leaveOut = (pattern, id) => ({
  name: "leave-out",
  resolveId: { filter: { id: pattern }, handler: () => ({ id, external: true }) },
});

// A user's bundler may write an ES module, in which nothing can `require` a module of Node. The
// packages that would are bundled here: the encodings with imports instead, and the LP solver
// in its build for browsers.
const common = {
  platform: "node",
  external: installed,
  plugins: [
    kernels,
    leaveOut(/\/packages\.cjs$/, "#packages"),
    esmExternalRequirePlugin({ external: ["buffer", "fs", "stream", "string_decoder"] }),
  ],
  optimization: { inlineConst: true },
};

/** The modules that a file loads at once. */
async function loadedBy(input) {
  const { output } = await build({ ...common, input, write: false });
  const entry = output.find(({ isEntry }) => isEntry);
  const eager = output.filter(({ fileName }) =>
    [entry.fileName, ...entry.imports].includes(fileName),
  );
  return new Set(eager.flatMap(({ moduleIds }) => moduleIds));
}

// What `import "trimtab"` loads goes in one chunk, however other entries share it. So does what a
// backtest adds to that, but for the strategies and the command line.
const core = await loadedBy("src/index.ts");
const backtest = await loadedBy("src/cli/commands/backtest.ts");
const isForRuns = (id) =>
  backtest.has(id) && id.startsWith(resolve("src")) && !id.startsWith(resolve("src/cli"));

const program = await build({
  ...common,
  input: {
    index: "src/index.ts",
    strategies: "strategies/index.ts",
    feeds: "src/feeds.ts",
    live: "src/live.ts",
    research: "src/research.ts",
    trimtab: "src/cli/main.ts",
    cli: "src/cli/program.ts",
    worker: "src/cli/thread.ts",
    relay: "src/bridge/relay.ts",
    "paper-thread": "src/cli/paper-thread.ts",
  },
  output: {
    dir: "dist",
    chunkFileNames: "chunks/[name]-[hash].js",
    codeSplitting: {
      groups: [
        { name: "core", test: (id) => core.has(id) },
        { name: "runs", test: isForRuns },
      ],
    },
  },
});

await build({
  input: "src/support/packages.cjs",
  platform: "node",
  external: installed,
  plugins: [leaveOut(/^javascript-lp-solver$/, "./lp-solver.cjs")],
  output: { file: "dist/packages.cjs", format: "cjs" },
});
await build({
  input: "javascript-lp-solver",
  platform: "browser",
  output: { file: "dist/lp-solver.cjs", format: "cjs", comments: false },
});

// The core for browsers, where each name.node.ts gives way to name.browser.ts. Only RxJS is left
// out, so that the user's Observables and ours are of one kind.
const browser = await build({
  input: { index: "src/index.ts", strategies: "strategies/index.ts" },
  platform: "browser",
  plugins: [
    kernels,
    {
      // A browser has no `require`, and webpack refuses what esmExternalRequirePlugin makes of this one.
      name: "import-rxjs",
      resolveId: {
        filter: { id: /^rxjs$/ },
        handler: (id, importer) => (importer === "\0rxjs" ? { id, external: true } : "\0rxjs"),
      },
      load: (id) => (id === "\0rxjs" ? 'export * from "rxjs";' : null),
    },
    {
      name: "browser-files",
      resolveId: {
        filter: { id: /^node:|\.node\.js$/ },
        handler(id, importer) {
          const path = resolve(importer, "..", id.replace(/\.node\.js$/, ".browser.ts"));
          if (!existsSync(path)) this.error(`${importer} imports ${id}, which no browser has.`);
          return path;
        },
      },
    },
  ],
  optimization: common.optimization,
  // Browsers round these differently from Node in the last bit, which Anticor's comparisons can
  // turn into other trades. These packages follow Node's algorithms.
  transform: {
    inject: {
      "Math.log": "@stdlib/math-base-special-ln",
      "Math.exp": "@stdlib/math-base-special-exp",
    },
  },
  output: { dir: "dist/browser", comments: false },
});

copyFileSync("src/bridge/runner.py", "dist/runner.py");

// npx makes it executable only the first time, and this is a new file.
chmodSync("dist/trimtab.js", 0o755);

// The report and the dashboard inline these two files.
const page = await build({
  input: "src/output/pages/browser/main.ts",
  platform: "browser",
  output: {
    file: "dist/page.js",
    format: "iife",
    minify: true,
    comments: false,
    banner: "/*! Charts by uPlot, © Leon Sorokin, MIT licence */",
  },
});
const styles = ["node_modules/uplot/dist/uPlot.min.css", "src/output/pages/browser/page.css"];
writeFileSync("dist/page.css", styles.map((path) => readFileSync(path, "utf8")).join("\n"));

if (declared) {
  const needed = (await declared).split(/\r?\n/).map((path) => resolve(path));
  for (const name of readdirSync("dist/types", { recursive: true })) {
    const path = resolve("dist/types", name);
    if (!needed.some((kept) => kept.startsWith(path)))
      rmSync(path, { recursive: true, force: true });
  }
}

const bundled = [...program.output, ...browser.output, ...page.output]
  .flatMap((chunk) => chunk.moduleIds ?? [])
  .flatMap((id) => /.*node_modules[\\/]((@[^\\/]+[\\/])?[^\\/]+)/.exec(id)?.[1] ?? []);
const notices = [...new Set(bundled)].map((name) =>
  [
    name,
    ...readdirSync(`node_modules/${name}`)
      .filter((file) => /^(LICENSE|NOTICE)/.test(file))
      .map((file) => readFileSync(`node_modules/${name}/${file}`, "utf8")),
  ].join("\n\n"),
);
writeFileSync("dist/THIRD-PARTY-LICENSES.txt", notices.join("\n\n"));
