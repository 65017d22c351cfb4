import { createHash } from "node:crypto";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { loadMarket } from "trimtab";
import { afterEach, expect, it, onTestFinished, vi } from "vitest";
import { datasetBytes, datasetPath } from "../../src/data/dataset-cache.node.js";
import { DATASETS } from "../../src/data/datasets.js";
import { wholeTable } from "../../src/market/market.js";
import { CLI, cli } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { slow, withDatasets, withLaterDatasets } from "../support/needs.js";

const BODY = "A,B\n1.1,0.9\n".repeat(100);

afterEach(() => vi.unstubAllEnvs());

async function host(respond, files) {
  const folder = scratch(files);
  vi.stubEnv("TRIMTAB_DATA", folder);
  const server = createServer(respond).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${server.address().port}/toy.csv`;
  const dataset = {
    name: "toy",
    file: "toy.csv",
    url,
    sha256: createHash("sha256").update(BODY).digest("hex"),
  };
  return { folder, server, dataset };
}

it("downloads once and then reads the cache", async () => {
  let requests = 0;
  const { folder, dataset } = await host((_, response) => response.end(BODY, () => requests++));
  for (let k = 0; k < 2; k++) expect(String(await datasetBytes(dataset))).toBe(BODY);
  expect(requests).toBe(1);
  expect(readdirSync(folder)).toEqual(["toy.csv"]);
});

it.each([
  ["a wrong checksum", (_, response) => response.end(`${BODY}x`), /wrong checksum/],
  ["an HTTP error", (_, response) => response.writeHead(404).end(), /HTTP 404/],
  [
    "a cut connection",
    (_, response) =>
      response
        .writeHead(200, { "content-length": BODY.length })
        .write("A,B", () => response.destroy()),
    /Cannot download toy/,
  ],
])("keeps nothing after %s", async (_, respond, message) => {
  const { folder, dataset } = await host(respond);
  await expect(datasetBytes(dataset)).rejects.toThrow(message);
  expect(readdirSync(folder)).toEqual([]);
});

it("offline, gives the URL and where to put the file", async () => {
  const { folder, server, dataset } = await host(() => {});
  await once(server.close(), "close");
  await expect(datasetBytes(dataset)).rejects.toThrow(
    `Fetch ${dataset.url} yourself and save it as ${join(folder, "toy.csv")}`,
  );
});

it("refuses a changed file in the cache and leaves it there", async () => {
  const { folder, dataset } = await host(() => {}, { "toy.csv": "mine" });
  await expect(datasetBytes(dataset)).rejects.toThrow(/SHA-256/);
  expect(readFileSync(join(folder, "toy.csv"), "utf8")).toBe("mine");
});

withDatasets("the named sets", () => {
  it.each(DATASETS.filter(({ dated }) => !dated))(
    "$name has every period",
    async ({ name, periods, assets }) => {
      const market = await loadMarket(name);
      expect([market.rows - 1, market.symbols.length, market.symbols[0]]).toEqual([
        periods,
        assets,
        "S01",
      ]);
    },
  );
});

const CAVEAT = /stale examples, not for trading or commercial use, and they hold only survivors/;

it("the list credits both families, and says what the later sets are not for", async () => {
  const { stdout } = await cli("data list", { env: { TRIMTAB_DATA: scratch() } });
  expect(stdout).toMatch(/OLPS toolbox.*us-20, ftse-64, factors, sp500-index:.*Hugo Delatte/s);
  expect(stdout).toMatch(CAVEAT);
});

withDatasets("offline, with only the classic sets", () => {
  it("fetching all still succeeds, and fetching a later set fails", async () => {
    const classic = DATASETS.filter(({ dated }) => !dated);
    const folder = scratch({
      ...Object.fromEntries(classic.map((set) => [set.file, readFileSync(datasetPath(set))])),
      "offline.cjs": 'globalThis.fetch = async () => { throw new Error("offline"); };',
    });
    const command = [process.execPath, "--require", join(folder, "offline.cjs"), CLI];
    const options = { command, env: { TRIMTAB_DATA: folder } };
    const all = await cli("data fetch", options);
    expect(all.status).toBe(0);
    expect(all.stderr).toContain("warning: Cannot download us-20 (offline)");
    expect((await cli("data fetch us-20", options)).status).toBe(1);
  });
});

slow(
  "the later sets",
  () => {
    it.each(DATASETS.filter(({ dated }) => dated))("$name is what its file holds", async (set) => {
      const [named, file] = [await loadMarket(set.name), await loadMarket(datasetPath(set))];
      expect([named.rows - 1, named.symbols.length]).toEqual([set.periods, set.assets]);
      expect(named.symbols).toEqual(file.symbols);
      const [ours, theirs] = [wholeTable(named), wholeTable(file)];
      for (const key of ["times", "prices"])
        expect(ours[key].findIndex((value, k) => !Object.is(value, theirs[key][k]))).toBe(-1);
    });

    it("the line on what was read has the caveat, whatever is selected", async () => {
      const { stderr } = await cli("backtest factors -s market --from 2022");
      expect(stderr.split("\n")[0]).toMatch(CAVEAT);
    });
  },
  withLaterDatasets,
);

withLaterDatasets("an index of prices", () => {
  it("says that it has no dividends, also in a part of it", async () => {
    for (const options of [{}, { from: "2020" }])
      expect((await loadMarket("sp500-index", options)).notices).toMatchObject([
        { kind: "no-dividends" },
      ]);
    expect((await loadMarket("factors")).warnings).toEqual([]);
  });
});
