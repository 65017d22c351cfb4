import { createReadStream } from "node:fs";
import { PassThrough } from "node:stream";
import { text } from "node:stream/consumers";
import { main } from "trimtab/cli";
import { expect, it } from "vitest";
import { cli, words } from "../support/cli.js";
import { inRepo } from "../support/files.js";

async function call(line, stdin) {
  const io = { stdin, stdout: new PassThrough(), stderr: new PassThrough() };
  const written = Promise.all([text(io.stdout), text(io.stderr)]);
  const status = await main(words(line), io);
  io.stdout.end();
  io.stderr.end();
  const [stdout, stderr] = await written;
  return { status, stdout, stderr };
}

it("commands that run at once each give the output and status of a process of their own", async () => {
  const lines = ["backtest demo -s eg --json", "check bcrp", "backtest demo --cots 1"];
  const results = await Promise.all(lines.map((line) => call(line)));
  expect(results.map(({ status }) => status)).toEqual([0, 1, 2]);
  expect(process.exitCode).toBeUndefined();
  expect(await Promise.all(lines.map((line) => cli(line, { ownProcess: true })))).toMatchObject(
    results,
  );
});

it("reads a problem from the standard input that it is given", async () => {
  const path = inRepo("replays/problems/insurance.json");
  const objective = async (...args) => JSON.parse((await call(...args)).stdout).objective;
  expect(await objective("optimize - --json", createReadStream(path))).toBe(
    await objective(["optimize", path, "--json"]),
  );
});
