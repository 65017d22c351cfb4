// Fails on an import that points the wrong way, or in a circle.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";

// Each may import those before it.
const LAYERS = [
  "support",
  "math",
  "market",
  "data",
  "forecast",
  "solvers",
  "models",
  "engine",
  "bridge",
  "feeds",
  "journal",
  "live",
  "runner",
  "research",
  "output",
  "index",
  "cli",
];

// The entry points lie side by side, at the top of src/.
const layerOf = (path) => (/^src\/[^/]+$/.test(path) ? "index" : /^src\/([^/]+)/.exec(path)?.[1]);

function faultOf(path, specifier) {
  const target = specifier.startsWith(".") ? posix.join(posix.dirname(path), specifier) : specifier;
  if (path.startsWith("strategies/")) {
    const allowed = target === "trimtab" || target.startsWith("strategies/");
    return allowed ? undefined : "a strategy imports only the public API";
  }
  const [from, to] = [layerOf(path), layerOf(target)];
  if (!LAYERS.includes(from)) return `${from} is not in the list of layers`;
  if (/^(strategies|trimtab)(\/|$)/.test(target) && from !== "cli")
    return "only cli imports the strategies or the package itself";
  if (from === "solvers" && (to === "market" || to === "data" || to === "forecast"))
    return "solvers know nothing of markets";
  return LAYERS.indexOf(to) > LAYERS.indexOf(from) ? `${from} comes before ${to}` : undefined;
}

export function wrongImports(path, text) {
  return ts.preProcessFile(text).importedFiles.flatMap(({ fileName }) => {
    const fault = faultOf(path, fileName);
    return fault ? `${path} imports ${fileName}: ${fault}` : [];
  });
}

/** Imports of types count too, which the linter's own check leaves out. */
export function circles(files) {
  const imports = new Map(
    files.map(([path, text]) => [
      path,
      ts
        .preProcessFile(text)
        .importedFiles.map(({ fileName }) =>
          posix.join(posix.dirname(path), fileName).replace(/\.js$/, ".ts"),
        ),
    ]),
  );
  const found = [];
  const done = new Set();
  function visit(path, trail) {
    if (trail.includes(path))
      found.push(`a circle: ${[...trail.slice(trail.indexOf(path)), path].join(" → ")}`);
    else if (!done.has(path)) {
      for (const next of imports.get(path) ?? []) visit(next, [...trail, path]);
      done.add(path);
    }
  }
  for (const path of imports.keys()) visit(path, []);
  return found;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const files = ["src", "strategies"]
    .flatMap((root) => readdirSync(root, { recursive: true }).map((name) => `${root}/${name}`))
    .map((path) => path.replaceAll("\\", "/"))
    .filter((path) => path.endsWith(".ts"))
    .map((path) => [path, readFileSync(path, "utf8")]);
  const faults = [...files.flatMap(([path, text]) => wrongImports(path, text)), ...circles(files)];
  for (const fault of faults) console.error(fault);
  process.exitCode = faults.length > 0 ? 1 : 0;
}
