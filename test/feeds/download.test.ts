// Downloads against sources on loopback.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { loadMarket } from "trimtab";
import { describe, expect, it } from "vitest";
import { SYSTEM } from "../../src/feeds/connection/system.js";
import { downloadIn } from "../../src/feeds/download/download.js";
import { wholeTable } from "../../src/market/market.js";
import { cli } from "../support/cli.js";
import { mockServer } from "../support/feeds.js";
import { fixture, scratch } from "../support/files.js";

const [HOUR, DAY] = [3_600_000, 86_400_000];
const at = (text) => Date.parse(`${text}Z`);
const iso = (time) => new Date(time).toISOString();
const NO_ROUTE = { status: 404, body: {} };
const lines = ({ rows }) => rows.map((row) => Object.values(row).slice(0, 4).join());

/** A source, and a download from it at the time `now`, whose short waits take no time. */
async function sourceOf(answer, now = at("2026-03-09T12:00")) {
  const server = await mockServer(() => {}, answer);
  const restUrl = server.flags[3];
  const waits = [];
  const clock = {
    now: () => now,
    elapsed: () => waits.reduce((sum, ms) => sum + ms, 0),
    after(ms, callback) {
      if (ms > 10_000) return SYSTEM.clock.after(ms, callback);
      waits.push(ms);
      return SYSTEM.clock.after(0, callback);
    },
  };
  const get = (symbols, options) =>
    downloadIn({ ...SYSTEM, clock }, { symbols: symbols.split(","), restUrl, ...options });
  return { ...server, restUrl, waits, get };
}

function chart(change = () => {}) {
  const reply = JSON.parse(readFileSync(fixture("replies/yahoo-chart.json"), "utf8"));
  const [result] = reply.chart.result;
  const { quote, adjclose } = result.indicators;
  change({ result, meta: result.meta, quote: quote[0], adjusted: adjclose[0].adjclose });
  return reply;
}

const failure = (status, code, description) => ({
  status,
  body: { chart: { result: null, error: { code, description } } },
});
const UNKNOWN = failure(404, "Not Found", "No data found, symbol may be delisted");
const yahoo = async (change, options, now) =>
  (await sourceOf(() => chart(change), now)).get("EXMP", options);
const days = ({ rows }) => rows.map(({ date }) => Number(date.slice(8)));

describe("Yahoo", () => {
  it("writes adjusted closes that are read back, and keeps the value traded", async () => {
    const out = join(scratch(), "new/prices.csv");
    const { get, requests } = await sourceOf(() => chart());
    const result = await get("exmp,^GSPC", { from: "2026-03", to: "2026-03-06", out });
    expect(result.warnings).toEqual([]);
    expect(result.rows[0].close * result.rows[0].volume).toBeCloseTo(50.1 * 1_204_000, -1);
    const market = await loadMarket(out);
    const { times, prices } = wholeTable(market);
    expect(market.symbols).toEqual(["EXMP", "^GSPC"]);
    expect([...times]).toEqual([2, 3, 5, 6].map((day) => Date.UTC(2026, 2, day)));
    const closes = chart().chart.result[0].indicators.adjclose[0].adjclose.filter(Boolean);
    expect([...prices]).toEqual(closes.flatMap((close) => [close, close]));
    expect([...market.volumes()]).toEqual(result.rows.map(({ volume }) => volume));
    const { pathname, searchParams } = requests[1].url;
    expect(pathname).toBe("/v8/finance/chart/%5EGSPC");
    expect(["period1", "period2"].map((key) => 1000 * searchParams.get(key))).toEqual([
      Date.UTC(2026, 1, 27),
      Date.UTC(2026, 2, 9),
    ]);
  });

  it("dates rows in the exchange's zone, and then trims them", async () => {
    const sydney = ({ result, meta }) => {
      meta.exchangeTimezoneName = "Australia/Sydney";
      result.timestamp = [1, 2, 3, 4, 5].map((day) => Date.UTC(2026, 2, day, 23) / 1000);
    };
    expect(days(await yahoo(sydney))).toEqual([2, 3, 5, 6]);
    expect(days(await yahoo(sydney, { from: "2026-03-03", to: "2026-03-05" }))).toEqual([3, 5]);
  });

  it("leaves out today until its quote is from the close, or the close is long past", async () => {
    const trading = ({ meta }) => Object.assign(meta, { regularMarketTime: 1772820000 });
    expect(days(await yahoo(trading, {}, at("2026-03-06T20:59")))).toEqual([2, 3, 5]);
    expect(days(await yahoo(trading, {}, at("2026-03-06T21:01")))).toEqual([2, 3, 5]);
    expect(days(await yahoo(trading, {}, at("2026-03-06T22:01")))).toEqual([2, 3, 5, 6]);
    expect(days(await yahoo(undefined, {}, at("2026-03-06T21:01")))).toEqual([2, 3, 5, 6]);
  });

  it("counts a row stamped 23:00 to the next day, unless it is the live quote", async () => {
    const brazil = ({ result, meta }) => {
      meta.exchangeTimezoneName = "America/Sao_Paulo";
      result.timestamp = [2, 3, 4, 5, 6].map((day) => Date.UTC(2026, 2, day, 2) / 1000);
    };
    expect(days(await yahoo(brazil))).toEqual([2, 3, 5, 6]);
    const late = ({ result, meta }) => {
      meta.regularMarketTime = result.timestamp[4] = at("2026-03-07T04:00") / 1000;
    };
    expect(days(await yahoo(late))).toEqual([2, 3, 5, 6]);
  });

  it("adjusts the open, high and low as the close is", async () => {
    const [first] = (await yahoo()).rows;
    const factor = 49.853928 / 50.1;
    for (const [name, price] of Object.entries({ open: 49.9, high: 50.35, low: 49.7 }))
      expect(first[name]).toBeCloseTo(price * factor, 4);
  });

  it("writes a file that is read back where the source has only closes", async () => {
    const out = join(scratch(), "p.csv");
    const { rows } = await yahoo(
      ({ result, quote }) => {
        result.indicators.quote = [{ close: quote.close }];
      },
      { out },
    );
    expect(rows[0]).toMatchObject({ open: null, high: null, low: null, volume: null });
    expect([...wholeTable(await loadMarket(out)).prices]).toEqual(rows.map(({ close }) => close));
  });

  it("asks for no other symbol once a 429 persists", async () => {
    const { get, requests } = await sourceOf(() => ({ status: 429 }));
    await expect(get("A,B,C")).rejects.toMatchObject({
      name: "OperationError",
      message: expect.stringMatching(/A: .*HTTP 429.*try again later.*\n {2}B: not asked for/),
    });
    expect(requests.map(({ url }) => url.pathname.at(-1)).join("")).toBe("AAAAA");
  });

  it("keeps a date's last row", async () => {
    const result = await yahoo(({ result }) => result.timestamp.splice(3, 1, 1772807000));
    expect(lines(result).slice(2)).toEqual(["2026-03-06,EXMP,51.20000076293945,1150300"]);
  });

  it("turns pence into pounds, and warns of mixed currencies", async () => {
    const { get } = await sourceOf(({ pathname }) =>
      chart(({ meta }) => pathname.endsWith(".L") && Object.assign(meta, { currency: "GBp" })),
    );
    const { rows, warnings } = await get("A,B.L");
    expect(rows.at(-1).close).toBeCloseTo(0.512, 7);
    expect(rows.at(-1).volume).toBe(1_150_300);
    expect(warnings).toEqual([expect.stringContaining("currencies: USD (A), GBP (B.L)")]);
  });

  it("fetches the rates that --currency needs, into a file that converts by itself", async () => {
    const { get, requests } = await sourceOf(({ pathname }) =>
      chart(({ result, meta, quote, adjusted }) => {
        if (pathname.includes("EUR")) result.events = {};
        if (/\.L$|GBP/.test(pathname)) meta.currency = pathname.endsWith(".L") ? "GBp" : "GBP";
        if (pathname.endsWith(".DE")) meta.currency = "EUR";
        if (pathname.includes("EUR"))
          for (const cells of [adjusted, quote.close])
            cells.fill(/GBP/.test(pathname) ? 0.8 : 1.25);
      }),
    );
    const out = join(scratch(), "prices.csv");
    const { warnings } = await get("A,B.L,C.DE,D", { currency: "eur", from: "2026-03-03", out });
    expect(warnings).toEqual([]);
    const asked = requests.map(({ url }) => decodeURIComponent(url.pathname.split("/").at(-1)));
    expect(asked).toEqual(["A", "B.L", "C.DE", "D", "EURUSD=X", "EURGBP=X"]);
    const market = await loadMarket(out, { currency: "EUR" });
    expect([market.symbols, market.rows]).toEqual([["A", "B.L", "C.DE", "D"], 3]);
    expect([...wholeTable(market).prices.slice(-4)]).toEqual(
      [51.2 / 1.25, 0.512 / 0.8, 51.2, 51.2 / 1.25].map((price) => expect.closeTo(price, 5)),
    );
    expect((await loadMarket(out)).warnings.join()).toMatch(/exchange rates, EURGBP=X, EURUSD=X/);
    await expect(get("A", { currency: "EUR", source: "binance" })).rejects.toThrow("Yahoo only");
  });

  it.each([
    [/which currency/, 4, ({ meta }) => Object.assign(meta, { currency: null })],
    [/dividends are left out/, 4, ({ result }) => delete result.indicators.adjclose],
    [/left out: 1, from 2026-03-03/, 3, ({ adjusted }) => adjusted.splice(1, 1, null)],
    [/50-fold on 2026-03-03/, 4, ({ adjusted }) => adjusted.splice(1, 1, adjusted[1] / 100)],
    [/negative on 2026-03-02.*--from/, 4, ({ adjusted }) => adjusted.splice(0, 1, -3)],
  ])("warns: %s", async (warning, count, change) => {
    const { rows, warnings } = await yahoo(change);
    expect([rows.length, warnings]).toEqual([count, [expect.stringMatching(warning)]]);
  });

  it("backs off, and waits as long as it is asked to", async () => {
    const answers = [{ status: 503 }, { status: 429, headers: { "retry-after": "7" } }];
    const { get, waits } = await sourceOf(() => answers.shift() ?? chart());
    expect((await get("A")).rows).toHaveLength(4);
    expect(waits[0]).toBeGreaterThanOrEqual(100);
    expect(waits).toContain(7000);
  });

  it.each([
    ["InputError", /does not know it/, UNKNOWN],
    ["InputError", /does not know it/, UNKNOWN.body],
    ["InputError", /no such range/, failure(400, "Bad Request", "no such range")],
    [
      "InputError",
      /no finished bar/,
      chart(({ result }) =>
        Object.assign(result, { timestamp: undefined, indicators: { quote: [{}] } }),
      ),
    ],
    ["OperationError", /HTTP 401/, { status: 401 }],
    ["OperationError", /not JSON/, { status: 200 }],
    ["OperationError", /malformed/, {}],
    ["OperationError", /close for each date/, chart(({ quote }) => quote.close.pop())],
    ["OperationError", /not -3/, chart(({ quote }) => quote.close.splice(0, 1, -3))],
  ])("%s %s names each symbol, and leaves the old file", async (name, reason, answer) => {
    const folder = scratch({ "p.csv": "old" });
    const { get } = await sourceOf(({ pathname }) => (pathname.endsWith("/OK") ? chart() : answer));
    const error = await get("X,OK,Y", { out: join(folder, "p.csv") }).catch((thrown) => thrown);
    expect(error.name).toBe(name);
    expect(error.message).toMatch(/^Cannot download X, Y .*\n {2}X: .*\n {2}Y: /);
    expect(error.message).toMatch(reason);
    expect(readdirSync(folder)).toEqual(["p.csv"]);
    expect(readFileSync(join(folder, "p.csv"), "utf8")).toBe("old");
  });

  it("stops when aborted, and writes nothing", async () => {
    const [folder, stop] = [scratch(), new AbortController()];
    const { get, requests } = await sourceOf(() => chart());
    const onProgress = ({ share }) => share === 1 && stop.abort(new Error("enough"));
    const options = { out: join(folder, "p.csv"), signal: stop.signal, onProgress };
    await expect(get("A,B", options)).rejects.toThrow(/^enough$/);
    expect([requests.length, readdirSync(folder)]).toEqual([1, []]);
  });

  it("the command prints progress and its result, and nothing of the library's", async () => {
    const cwd = scratch();
    const { restUrl } = await sourceOf(({ pathname }) =>
      pathname.endsWith("/NOPE") ? UNKNOWN : chart(),
    );
    const run = (rest) => cli(`data download ${rest} --to 2026-03 --rest-url ${restUrl}`, { cwd });
    const good = await run("A,B --out p.csv --json");
    expect(good.stderr).toBe("Downloading A (1 of 2)\nDownloading B (2 of 2)\n");
    expect(JSON.parse(good.stdout).symbols[1]).toEqual({
      symbol: "B",
      currency: "USD",
      bars: 4,
      first: "2026-03-02",
      last: "2026-03-06",
    });
    const bad = await run("NOPE --out p.csv");
    expect([bad.status, bad.stdout]).toEqual([2, ""]);
    expect(bad.stderr).toMatch(/^Downloading .*\nerror: .*\n {2}NOPE: .*\n$/);
    expect((await run("A B")).stdout).toBe(readFileSync(join(cwd, "p.csv"), "utf8"));
  });
});

/** The starts of candles of this length in [from, to]. */
function starts(from, to, length) {
  const first = Math.ceil(from / length);
  const count = Math.max(0, Math.floor(to / length) - first + 1);
  return Array.from({ length: count }, (_, k) => (first + k) * length);
}

describe("venues", () => {
  const NOW = at("2026-03-09T12:30");
  /** A candle's close is the number of hours from the start of March to its end, plus 50,000. */
  const closeAt = (end) => 50_000 + (end - at("2026-03-01T00:00")) / HOUR;

  function binance({ pathname, searchParams: query }) {
    if (pathname === "/api/v3/time") return { serverTime: NOW };
    if (query.get("symbol") === "NOPE") return { status: 400, body: { msg: "Invalid symbol." } };
    const length = { "1h": HOUR, "1d": DAY }[query.get("interval")];
    return starts(+query.get("startTime"), Math.min(NOW, query.get("endTime")), length)
      .slice(0, 1000)
      .map((time) => [time, "2", "90000", "1", `${closeAt(time + length)}`, "2.5", 0, "9", 7]);
  }

  function coinbase({ pathname, searchParams: query }) {
    if (pathname === "/time") return { iso: iso(NOW) };
    if (pathname.includes("NOPE")) return { status: 404, body: { message: "NotFound" } };
    const length = 1000 * query.get("granularity");
    return starts(Date.parse(query.get("start")), Date.parse(query.get("end")), length)
      .map((time) => [time / 1000, 1, 90_000, 2, closeAt(time + length), 2.5])
      .reverse();
  }

  describe.each([
    ["binance", binance, "BTCUSDT", "ETHBTC"],
    ["coinbase", coinbase, "BTC-USD", "ETH-BTC"],
  ])("%s", (source, answer, coin, other) => {
    it("dates a day by itself, and leaves out today by the venue's clock", async () => {
      const { get } = await sourceOf(answer, NOW + 5 * DAY);
      const result = await get(`${coin},${other}`, { source, from: "2026-03-08" });
      expect(lines(result)).toEqual([coin, other].map((name) => `2026-03-08,${name},50192,2.5`));
      expect(result.warnings).toEqual([expect.stringContaining(`BTC (${other})`)]);
    });

    it("joins pages and batches into bars, counting each candle once", async () => {
      const out = join(scratch(), "p.csv");
      const { get } = await sourceOf(answer);
      const { rows } = await get(coin, { source, from: "2025", period: "5h", out });
      const ends = starts(at("2025-01-01T05:00"), NOW, 5 * HOUR);
      expect(rows[0]).toMatchObject({ open: 2, high: 90_000, low: 1 });
      expect(rows.map(({ volume }) => volume)).toEqual(ends.map(() => 12.5));
      const { times, prices } = wholeTable(await loadMarket(out));
      expect([[...times], [...prices]]).toEqual([ends, ends.map(closeAt)]);
    });

    it("fails on an unknown symbol, and on a page that is refused", async () => {
      const { get } = await sourceOf(answer);
      await expect(get(`${coin},NOPE`, { source, from: "2026" })).rejects.toMatchObject({
        name: "InputError",
        message: expect.stringMatching(`NOPE: .*like ${coin}`),
      });
      let count = 0;
      const flaky = await sourceOf((url) => (++count === 3 ? { status: 400 } : answer(url)));
      await expect(flaky.get(coin, { source, from: "2026", period: "1h" })).rejects.toThrow(/400/);
    });
  });

  describe("alpaca", () => {
    const options = { source: "alpaca", keys: { key: "PKEXAMPLE", secret: "HIDDEN" } };
    const bar = (time, c, v) => ({ t: iso(time), o: c / 2, h: 2 * c, l: c / 4, c, v });

    it("adjusts closes, keeps the value traded, and leaves out the open session", async () => {
      const { get, requests } = await sourceOf(({ pathname, searchParams: query }) => {
        if (pathname !== "/v2/stocks/bars") return NO_ROUTE;
        // A split of 2 and a dividend of a fifth have come since.
        const [c, v] = query.get("adjustment") === "all" ? [40, 2000] : [100, 1000];
        return { bars: { SPY: [5, 6].map((day) => bar(at(`2026-03-0${day}T05:00`), c, v)) } };
      }, at("2026-03-06T21:10"));
      const { rows } = await get("SPY", options);
      expect(rows.map((row) => Object.values(row).join())).toEqual([
        "2026-03-05,SPY,40,2500,20,80,10,USD",
      ]);
      const query = requests.at(-1).url.searchParams;
      expect([query.get("feed"), query.get("end")]).toEqual(["sip", "2026-03-06T20:54:59.999Z"]);
    });

    it("keeps to regular hours, on a half day too", async () => {
      const { get } = await sourceOf(({ pathname }) => {
        if (pathname === "/v2/calendar")
          return [{ date: "2026-03-05", open: "09:30", close: "11:00" }];
        const times = starts(at("2026-03-05T13:00"), at("2026-03-05T18:00"), HOUR / 2);
        const SPY = times.map((time, k) => bar(time, k + 1, 10));
        return pathname === "/v2/stocks/bars" ? { bars: { SPY } } : NO_ROUTE;
      });
      expect(lines(await get("SPY", { ...options, from: "2026-03-05", period: "1h" }))).toEqual([
        "2026-03-05T15:00:00Z,SPY,4,10",
        "2026-03-05T16:00:00Z,SPY,6,20",
      ]);
    });

    it("blames refused keys without showing them", async () => {
      const { get } = await sourceOf(() => ({ status: 401, body: { message: "bad HIDDEN" } }));
      await expect(get("SPY", options)).rejects.toThrow(/bad \[secret\]. Check APCA_API_KEY_ID/);
    });
  });
});

it.each([
  [{ symbols: [] }, /one or more symbols/],
  [{ symbols: ["A B"] }, /not a symbol/],
  [{ source: "nyse" }, /--source must be/],
  [{ from: "2026-02-30" }, /--from must be a date/],
  [{ from: "2026", to: "2025" }, /is after/],
  [{ period: "1h" }, /daily closes only/],
  [{ source: "binance", period: "1h" }, /needs --from/],
  [{ source: "binance", period: "36h" }, /whole days/],
  [{ source: "coinbase", period: "10s", from: "2026" }, /no candles/],
  [{ out: "." }, /folder/],
  [{ out: "p.parquet" }, /CSV file/],
  [{ form: "2026" }, /no option "form"/],
])("refuses %j before any request", async (options, message) => {
  const { get, requests } = await sourceOf(() => NO_ROUTE);
  await expect(get("A", options)).rejects.toThrow(message);
  expect(requests).toEqual([]);
});
