// Connections and requests in virtual time.
import { NEVER, of, startWith, throwError } from "rxjs";
import { expect, it } from "vitest";
import { connect } from "../../src/feeds/connection/reconnect.js";
import { restClient } from "../../src/feeds/connection/rest.js";
import { freshHealth } from "../../src/feeds/feed.js";
import { World } from "../live/month/world.js";

const SUBSCRIBED = { kind: "subscribed", symbols: ["A"] };

function virtual(transport = () => ({})) {
  const world = new World(0, 0);
  return {
    world,
    environment: { clock: world.clock, random: () => 1, transport: transport(world) },
  };
}

async function watch(feed, ms, { world, environment }) {
  const [health, drops] = [freshHealth(), []];
  const subscription = connect(
    { label: "test", silenceMs: Infinity, ...feed },
    { health, environment },
  ).subscribe(({ reason }) => reason && drops.push([world.now, reason]));
  await world.runUntil(ms);
  subscription.unsubscribe();
  expect(world.timers).toEqual([]);
  return { health, drops };
}

it("doubles its wait through an outage, which counts as one disconnect", async () => {
  const down = throwError(() => new Error("down"));
  const tries = [
    down.pipe(startWith(SUBSCRIBED)),
    ...Array(6).fill(down),
    NEVER.pipe(startWith(SUBSCRIBED)),
  ];
  const { health, drops } = await watch({ events: () => tries.shift() }, 60_000, virtual());
  expect(drops.map(([at]) => at)).toEqual([0, 200, 600, 1400, 3000, 6200, 12_600]);
  expect([health.disconnects, tries.length]).toEqual([1, 0]);
});

it("gives up a client that falls silent or stops", async () => {
  const tries = [NEVER.pipe(startWith(SUBSCRIBED)), of(SUBSCRIBED), NEVER];
  const { drops } = await watch({ silenceMs: 4000, events: () => tries.shift() }, 6000, virtual());
  expect(drops).toEqual([
    [5000, "silent for 4 s"],
    [5200, "the stream stopped"],
  ]);
});

it.each([
  [true, [20_000, "no answer to a ping"]],
  [false, [15_000, "no answer to the handshake"]],
])("spaces its messages, and notices a dead socket (greeted: %s)", async (greeted, drop) => {
  const sent = [];
  const setting = virtual((world) => ({
    connect(_, listener) {
      world.at(world.now + 10, listener.open);
      return { send: () => sent.push(world.now), ping() {}, close() {} };
    },
  }));
  const open = (link) => {
    for (const id of [1, 2, 3]) link.send({ id });
    if (greeted) link.emit(SUBSCRIBED);
    return () => {};
  };
  const { drops } = await watch({ url: "", spacingMs: 350, open }, drop[0] + 1, setting);
  expect([sent, drops]).toEqual([[10, 360, 710], [drop]]);
});

it("asks again after a time-out, a failure and a ban, and abandons the request that hung", async () => {
  const replies = [
    new Promise(() => {}),
    { status: 503, headers: {}, body: "" },
    { status: 429, headers: { "retry-after": "7" }, body: "" },
    { status: 200, headers: {}, body: "42" },
  ];
  const [asked, signals] = [[], []];
  const { world, environment } = virtual((world) => ({
    async get(_url, _headers, signal) {
      asked.push([world.now, signals.every(({ aborted }) => aborted)]);
      signals.push(signal);
      return replies.shift();
    },
  }));
  const get = restClient({
    environment,
    warn() {},
    venue: "V",
    baseUrl: "http://127.0.0.1",
    spacingMs: 0,
  });
  const answer = get("/", {}, { signal: new AbortController().signal, maxWaitMs: Infinity });
  await world.runUntil(60_000);
  expect(await answer).toBe(42);
  expect(asked).toEqual([0, 20_200, 20_600, 27_600].map((at) => [at, true]));
});
