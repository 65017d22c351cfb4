import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer, request } from "node:http";
import { connect } from "node:net";
import { afterEach, expect, it, onTestFinished, vi } from "vitest";
import { datasetBytes } from "../../src/data/dataset-cache.node.js";
import { proxyFor } from "../../src/support/proxy.node.js";
import { mockServer } from "../support/feeds.js";
import { scratch } from "../support/files.js";
import { paperOn, venueOf } from "../support/venues.js";

afterEach(() => vi.unstubAllEnvs());

function setProxies(values) {
  for (const name of ["HTTP_PROXY", "HTTPS_PROXY", "NO_PROXY"])
    for (const spelling of [name, name.toLowerCase()]) vi.stubEnv(spelling, undefined);
  for (const [name, value] of Object.entries(values)) vi.stubEnv(name, value);
}

/** It reaches nothing but 127.0.0.1. */
async function loopbackProxy() {
  const seen = new Set();
  const server = createServer(({ url, headers }, response) => {
    const { port, pathname, search } = new URL(url);
    seen.add(`GET ${headers["proxy-authorization"]}`);
    request({ host: "127.0.0.1", port, path: pathname + search }, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode)),
    ).end();
  }).on("connect", ({ url, headers }, client) => {
    seen.add(`CONNECT ${headers["proxy-authorization"]}`);
    const target = connect(Number(url.split(":")[1]), "127.0.0.1", () => {
      client.write("HTTP/1.1 200 OK\r\n\r\n");
      client.pipe(target).pipe(client);
    });
    for (const socket of [client, target]) socket.on("error", () => {});
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { seen, url: `http://user:word@127.0.0.1:${server.address().port}` };
}

it.each([
  ["<-loopback>", ["CONNECT", "GET"]],
  ["<-loopback>,127.0.0.1", []],
  ["", []],
])("a paper run with NO_PROXY=%s sends the proxy %j", async (NO_PROXY, methods) => {
  const proxy = await loopbackProxy();
  setProxies({ HTTP_PROXY: proxy.url, NO_PROXY });
  const venue = await venueOf("binance", ["AAA"]);
  const run = await paperOn(venue, "--period 1m");
  for (const k of [0, 1]) venue.trade(Date.UTC(2026, 2, 2, 10, k), [100 + k]);
  expect((await run.bars(1))[0][1]).toBe(100);
  await run.stop();
  expect([...proxy.seen].sort()).toEqual(
    methods.map((method) => `${method} Basic ${btoa("user:word")}`),
  );
});

it("downloads a data set through the proxy", async () => {
  const proxy = await loopbackProxy();
  setProxies({ http_proxy: proxy.url, no_proxy: "<-loopback>", TRIMTAB_DATA: scratch() });
  const { url } = await mockServer(
    () => {},
    () => [1],
  );
  const sha256 = createHash("sha256").update("[1]").digest("hex");
  const bytes = await datasetBytes({ file: "a.csv", url: url.replace("ws", "http"), sha256 });
  expect([String(bytes), proxy.seen.size]).toEqual(["[1]", 1]);
});

it("chooses by scheme, name and port, in either case", () => {
  setProxies({
    https_proxy: "secure:1",
    HTTP_PROXY: "http://plain:2",
    no_proxy: "a.test, .b.test,c.test:8443",
  });
  const through = (urls) => urls.split(" ").map(proxyFor);
  expect(through("https://x.test wss://xa.test https://c.test")).toEqual(
    Array(3).fill("http://secure:1"),
  );
  expect(through("http://x.test ws://x.test")).toEqual(Array(2).fill("http://plain:2"));
  expect(
    through("https://a.test wss://x.a.test http://x.b.test https://c.test:8443 ws://[::1]"),
  ).toEqual(Array(5).fill(undefined));
  setProxies({ HTTPS_PROXY: "socks5://user:word@x.test" });
  expect(() => proxyFor("https://x.test")).toThrow(/^HTTPS_PROXY must be an HTTP proxy's address/);
});
