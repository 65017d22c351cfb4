import { Writable } from "node:stream";
import { expect, it } from "vitest";
import { printLine } from "../../src/cli/follow.js";
import { runAs } from "../../src/cli/io.js";
import { cliJson, start, words } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { slowIt } from "../support/needs.js";

function unread(line, cwd, streams = ["stdout", "stderr"]) {
  const { child, done } = start(words(line), { cwd });
  for (const stream of streams) child[stream].destroy();
  return done;
}

slowIt("ends with the command's own status when its readers have left", async () => {
  const rows = Array.from({ length: 900 }, (_, k) => {
    const day = new Date(Date.UTC(2020, 0, 1 + k)).toISOString().slice(0, 10);
    return `${day},${100 + (k % 7)},${50 + (k % 3)}`;
  });
  const cwd = scratch({ "p.csv": `Date,A,B\n${rows.join("\n")}\n` });
  const paper = await unread("paper --feed p.csv -s ucrp --db j.db --follow", cwd, ["stdout"]);
  expect(paper).toMatchObject({ status: 0, stderr: expect.stringMatching(/run goes on/) });
  expect(JSON.stringify(await cliJson("status j.db", { cwd }))).toContain('"periods":899');
  const lines = ["status j.db --check", "export j.db orders", "backtest absent.csv"];
  const ended = await Promise.all(lines.map((line) => unread(line, cwd)));
  expect(ended.map(({ status }) => status)).toEqual([1, 0, 2]);
});

it("keeps a bounded backlog for a reader of --follow, and counts what it drops", () => {
  const written = [];
  const stdout = new Writable({ write() {} });
  const write = stdout.write.bind(stdout);
  stdout.write = (text) => written.push(JSON.parse(text)) && write(text);
  const stderr = new Writable({ write: (_, __, next) => next() });
  runAs({ io: { stdout, stderr }, words: [], status: 0 }, () => {
    for (let k = 0; k < 400; k++) printLine({ type: "bar", text: "x".repeat(100_000) });
    printLine({ type: "summary" });
  });
  expect(stdout.writableLength).toBeLessThan(9 << 20);
  expect(written.slice(-2)).toEqual([
    { type: "dropped", lines: 402 - written.length },
    { type: "summary" },
  ]);
});
