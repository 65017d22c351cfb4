// The manual's commands and programs, run as a reader would run them.
import {
  chmodSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { expect, it } from "vitest";
import { CLI, cli, start } from "../support/cli.js";
import { inRepo, scratch } from "../support/files.js";
import { slow, slowIt, withDatasets, withStocks } from "../support/needs.js";
import { freePort } from "../support/ports.js";

const PAGES = ["README.md", ...readdirSync(inRepo("docs")).map((name) => `docs/${name}`)].filter(
  (path) => path.endsWith(".md"),
);
const read = (page) => readFileSync(inRepo(page), "utf8");
const blocks = (page, language) =>
  Array.from(
    read(page).matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "gm")),
    ([, text]) => text,
  );
const commands = (page) =>
  blocks(page, "sh")
    .flatMap((text) => text.replaceAll("\\\n", "").split("\n"))
    .map((line) => line.replace(/^npx /, ""))
    .filter((line) => /^(trimtab|node) /.test(line) && !/# (online|needs Redis)/.test(line));

/** Runs lines in a folder with the package linked, and the page's programs saved under their names. */
async function run(lines, page) {
  const cwd = scratch({ "bin/trimtab": `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n` });
  chmodSync(join(cwd, "bin/trimtab"), 0o755);
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(inRepo(""), join(cwd, "node_modules/trimtab"));
  for (const path of ["examples", "replays", "node_modules/rxjs"])
    symlinkSync(inRepo(path), join(cwd, path));
  for (const text of page ? blocks(page, "[jt]s") : []) {
    // A fragment, such as one for a browser, has no name, and no command runs it.
    const [, name] = /^\/\/ (\S+)/.exec(text) ?? [];
    if (name) writeFileSync(join(cwd, name), text);
  }
  const script = ["trap 'jobs -p | xargs -r kill' EXIT", ...lines]
    .join("\n")
    .replaceAll("8765", await freePort())
    .replaceAll("--dashboard", "--dashboard 0");
  const env = { PATH: join(cwd, "bin") + delimiter + process.env.PATH };
  const { status, stdout, stderr } = await start(["-ec", script], { command: ["bash"], cwd, env })
    .done;
  expect(status, stderr).toBe(0);
  expect(stdout).not.toBe("");
}

function runEach(wanted) {
  const pages = PAGES.filter((page) => commands(page).some(wanted));
  it.each(pages)("%s", (page) => run(commands(page).filter(wanted), page));
}

const needsDatasets = (line) => line.includes("# downloads");
const needsStocks = (line) => line.includes("$TRIMTAB_STOCKS");

slow("offline commands", () => runEach((line) => !needsDatasets(line) && !needsStocks(line)));
slow("commands on the benchmark sets", () => runEach(needsDatasets), withDatasets);
slow("the papers' examples", () => runEach(needsStocks), withStocks);

slowIt("every --help has an example, and those that need no server work", async () => {
  const names = Array.from(
    (await cli("--help")).stdout.matchAll(/^ {2}([a-z]+) /gm),
    ([, name]) => name,
  );
  const listed = names.filter((name) => name !== "help" && name !== "trimtab");
  const examples = [];
  for (const name of ["", ...listed, "data list", "data fetch", "data download"]) {
    const { stdout } = await cli(`${name} --help`.trim());
    expect(stdout, name).toMatch(/^Examples?:\n {2}trimtab /m);
    examples.push(...stdout.match(/(?<=^ {2})trimtab .*/gm));
  }
  for (const name of listed) expect(read("docs/commands.md")).toContain(`| \`${name}`);
  await run(
    [...new Set(examples)].filter(
      (line) => !/serve|\.db|--feed|redis|fetch|download|sharpe/.test(line),
    ),
  );
});

it.each(PAGES)("%s links only to files that exist", (page) => {
  const targets = Array.from(read(page).matchAll(/\]\((?!https:)([^)#]+)/g), ([, path]) => path);
  expect(() =>
    targets.map((path) => readFileSync(inRepo(join(dirname(page), path)))),
  ).not.toThrow();
});
