import { existsSync } from "node:fs";
import { join } from "node:path";
import { Queue, QueueEvents } from "bullmq";
import { Redis } from "ioredis";
import { aolnpm } from "trimtab/strategies";
import { expect, it, onTestFinished } from "vitest";
import { BUILT_IN_QUEUE, PREFIX, queueName } from "../../src/runner/redis/connection.js";
import { lastEventId, readResults } from "../../src/runner/redis/results.js";
import { cli, cliJson, start, until, words } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { needing, onPath, slow, slowIt, withPython } from "../support/needs.js";
import { freePort, silentServer } from "../support/ports.js";
import { expectSingleBacktests, scriptedStrategy } from "../support/sweeps.js";

const present = needing("Redis: put redis-server on PATH", onPath("redis-server"));
const withRedis = (name, body) => slow(name, body, present);

async function startRedis(port) {
  port ??= await freePort();
  const flags = ["--port", port, "--bind", "127.0.0.1", "--save", "", "--dir", scratch()];
  const server = start(flags, { command: ["redis-server"] });
  await server.seen(/Ready to accept/);
  return { ...server, port, url: `redis://127.0.0.1:${port}` };
}

function clientOf(url) {
  const client = new Redis(url, { maxRetriesPerRequest: null });
  onTestFinished(() => client.disconnect());
  return client;
}

async function startWorker(url, flags = "", options = {}) {
  const worker = start(words(`worker --redis ${url} --threads 1 ${flags}`.trim()), options);
  await worker.seen(/Taking jobs/);
  return worker;
}

const SWEEP = "sweep demo --grid step=0.001:0.02:0.001 --grid cost=0,0.1%";
const OWN_SWEEP = "sweep demo -s ./mine.js --grid tilt=1:12:1";
const STALLING = { "mine.js": scriptedStrategy("stall(process.env.HANG);") };

slowIt("says so when Redis is not there or is silent, without the password", async () => {
  const results = await Promise.all([
    cli(`${SWEEP} --redis redis://:secret@127.0.0.1:${await freePort()}`),
    cli(`worker --redis redis://:secret@127.0.0.1:${(await silentServer()).port}`),
  ]);
  for (const { status, stderr } of results) {
    expect(stderr).toMatch(
      /Cannot reach Redis at redis:\/\/127.0.0.1:\d+: .*(ECONNREFUSED|no answer)/,
    );
    expect(stderr).not.toMatch(/secret|^\s+at /m);
    expect(status).toBe(1);
  }
});

withRedis("a sweep over Redis", () => {
  it("equals single backtests and a local walk-forward, and sends the prices once", async () => {
    const { url } = await startRedis();
    const worker = await startWorker(url);
    const client = clientOf(url);
    const monitored = [];
    const monitor = await client.monitor();
    onTestFinished(() => monitor.disconnect());
    monitor.on("monitor", (_, command) => monitored.push(command));
    const { runs } = await cliJson(`${SWEEP} --redis ${url}`);
    expect(runs).toHaveLength(40);
    await expectSingleBacktests(runs, aolnpm);
    const walk = "sweep demo -s olmar-1 --grid window=3,5,9 --walk-forward";
    expect(await cliJson(`${walk} --redis ${url}`)).toEqual(await cliJson(walk));

    const commands = monitored.filter(([, key]) => key?.startsWith("trimtab:market:"));
    const transfers = commands.map(([name]) => name).filter((name) => name !== "expire");
    expect(transfers).toEqual(["set", "get"]);
    worker.child.kill("SIGINT");
    expect((await worker.done).status).toBe(0);
  });

  it("takes a job up again when its worker is killed", async () => {
    const { url } = await startRedis();
    const [cwd, doomedCwd] = [scratch(STALLING), scratch(STALLING)];
    const doomed = await startWorker(url, "-s ./mine.js", {
      cwd: doomedCwd,
      env: { HANG: "60000" },
    });
    const sweep = start(words(`${OWN_SWEEP} --redis ${url} --json`), { cwd });
    await until(() => existsSync(join(doomedCwd, "waiting")));
    await startWorker(url, "-s ./mine.js", { cwd: scratch(STALLING) });
    doomed.child.kill("SIGKILL");
    await until(() => sweep.child.exitCode !== null, 20_000);
    expect(JSON.parse((await sweep.done).stdout)).toEqual(await cliJson(OWN_SWEEP, { cwd }));
  });

  it("says so when no worker offers the strategy", async () => {
    const { url } = await startRedis();
    await startWorker(url);
    const { status, stderr } = await cli(`${OWN_SWEEP} --redis ${url}`, { cwd: scratch(STALLING) });
    expect(stderr).toMatch(/No worker .* trimtab worker --redis redis:\S+ -s \.\/mine\.js/);
    expect(status).toBe(1);
  });

  it("stops when Redis dies, while the worker waits for it to come back", async () => {
    const redis = await startRedis();
    const cwd = scratch(STALLING);
    await startWorker(redis.url, "-s ./mine.js", { cwd, env: { HANG: "300" } });
    const sweep = start(words(`${OWN_SWEEP} --redis ${redis.url}`), { cwd });
    await until(() => existsSync(join(cwd, "waiting")));
    redis.child.kill("SIGKILL");
    const { status, stderr } = await sweep.done;
    expect(stderr).toMatch(/Redis at \S+ failed/);
    expect(status).toBe(1);
    await startRedis(redis.port);
    expect((await cliJson(`${SWEEP} --redis ${redis.url}`)).runs).toHaveLength(40);
  });

  it("never loads a file that a job names", async () => {
    const { url } = await startRedis();
    const cwd = scratch({ "other.js": 'import fs from "node:fs"; fs.writeFileSync("ran", "");' });
    await startWorker(url, "", { cwd });
    await cliJson(`sweep demo --grid step=0.1 --redis ${url}`);
    const options = { connection: clientOf(url), prefix: PREFIX };
    const market = (await options.connection.keys("trimtab:market:*"))[0].split(":")[2];
    const queue = new Queue(queueName(BUILT_IN_QUEUE), options);
    const events = new QueueEvents(queueName(BUILT_IN_QUEUE), options);
    onTestFinished(() => events.close());
    await events.waitUntilReady();
    const send = async (strategy, params) =>
      (await queue.add("run", { market, strategy, params, options: {} })).waitUntilFinished(events);
    await expect(send("./other.js", {})).rejects.toThrow(/does not offer/);
    await expect(send("ensemble", { of: "eg+./other.js" })).rejects.toThrow(/online strategies/);
    expect(existsSync(join(cwd, "ran"))).toBe(false);
  });
});

withRedis("a server that forbids CLIENT", () => {
  it("finds its worker, and loses no result once the worker is warm", async () => {
    const { url } = await startRedis();
    await clientOf(url).acl("SETUSER", "default", "-client");
    const worker = await startWorker(url);
    const line = "sweep demo -s eg --grid eta=0.01,0.02";
    const local = await cliJson(line);
    for (let k = 0; k < 5; k++) expect(await cliJson(`${line} --redis ${url}`)).toEqual(local);
    expect(worker.output.stderr).not.toMatch(/warning/);
  });

  it("reads a result that came before the reader did", async () => {
    const client = clientOf((await startRedis()).url);
    const complete = (id) =>
      client.xadd("s", "*", "event", "completed", "jobId", id, "returnvalue", "{}");
    await complete("old");
    const after = await lastEventId(client, "s");
    await complete("early");
    const first = new Promise((resolve) =>
      readResults(client, "s", after, resolve).catch(() => {}),
    );
    expect(await first).toBe("early");
  });
});

withRedis("a database other than 0", () => {
  it("is named in the hint, and only its own workers count", async () => {
    const { url } = await startRedis();
    await startWorker(url);
    const line = `sweep demo --grid step=0.001,0.002 --redis ${url}/1`;
    const { status, stderr } = await cli(line);
    expect([status, stderr]).toEqual([1, expect.stringContaining(`worker --redis ${url}/1`)]);
    await startWorker(`${url}/1`);
    expect((await cliJson(line)).runs).toHaveLength(2);
  });
});

withRedis("programs on workers", () =>
  withPython("in Python", () => {
    it("runs the file that the worker was given, under the sweep's time-out", async () => {
      const cwd = scratch({
        "m.py": `PARAMS = {"share": 0.5}
def decide(bar):
    while PARAMS["share"] == 1: pass
    return {bar["symbols"][0]: PARAMS["share"]}`,
      });
      const { url } = await startRedis();
      await startWorker(url, "-s m.py", { cwd });
      const line = "sweep demo -s m.py --grid share=0.2,0.7";
      const { runs } = await cliJson(`${line} --redis ${url}`, { cwd });
      expect(runs).toEqual((await cliJson(line, { cwd })).runs);
      const hung = await cli(`${line},1 --redis ${url} --decide-timeout 1`, { cwd });
      expect(hung.stderr).toMatch(/did not answer "decide" within 1s/);
    });

    it("runs no command that a job names", async () => {
      const cwd = scratch();
      const { url } = await startRedis();
      await startWorker(url, "", { cwd });
      const connection = clientOf(url);
      await cliJson(`sweep demo -s eg --grid cost=0,1% --redis ${url}`);
      const [key] = await connection.keys(`${PREFIX}:market:*`);
      const queue = new Queue(queueName(BUILT_IN_QUEUE), { connection, prefix: PREFIX });
      for (const [strategy, params] of [
        ["exec:touch ran", {}],
        ["ensemble", { of: "eg+exec:touch ran" }],
      ]) {
        const job = await queue.add("run", {
          market: key.split(":")[2],
          strategy,
          params,
          options: {},
        });
        await until(async () => /failed|completed/.test(await job.getState()));
      }
      expect(existsSync(join(cwd, "ran"))).toBe(false);
    });
  }),
);
