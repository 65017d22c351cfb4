import { join } from "node:path";
import { InputError, loadMarket, parseMarket } from "trimtab";
import { describe, expect, it } from "vitest";
import { rowsOf } from "../../src/market/market.js";
import { scratch } from "../support/files.js";
import { READABLE, REFUSED } from "../support/price-files.js";

const contents = (market) => ({
  name: market.name,
  symbols: market.symbols,
  warnings: market.warnings,
  rows: Array.from(rowsOf(market), ({ time, prices }) => [time, ...prices]),
});
const saved = (name, bytes) => join(scratch({ [name]: bytes }), name);
const TEXT = "Date,Nestlé\n2024-03-04,10\n2024-03-05,11\n";

describe("parseMarket", () => {
  for (const [name, bytes, options] of READABLE)
    it(`reads the bytes of ${name} as loadMarket reads the file`, async () => {
      const path = saved(name, bytes);
      expect(contents(await parseMarket(bytes, { ...options, name: path }))).toEqual(
        contents(await loadMarket(path, options)),
      );
    });

  for (const [name, bytes, options] of REFUSED)
    it(`refuses ${name} in the same words`, async () => {
      const path = saved(name, bytes);
      const error = await loadMarket(path, options).catch((error) => error);
      expect(error).toBeInstanceOf(InputError);
      await expect(parseMarket(bytes, { ...options, name: path })).rejects.toThrow(error);
    });

  it("takes text, an ArrayBuffer, or a view of part of one", async () => {
    const { buffer } = new TextEncoder().encode(`junk${TEXT}junk`);
    for (const content of [TEXT, buffer.slice(4, -4), new DataView(buffer, 4, TEXT.length + 1)])
      expect(contents(await parseMarket(content))).toMatchObject({
        name: "prices",
        symbols: ["Nestlé"],
        rows: [
          [Date.UTC(2024, 2, 4), 10],
          [Date.UTC(2024, 2, 5), 11],
        ],
      });
  });

  it.each([
    [new Blob([TEXT]), {}, /arrayBuffer\(\)/],
    [TEXT, { encoding: "koi8-r" }, /encoding has no effect on text/],
    [TEXT, { name: 5 }, /name must be text/],
    [TEXT, { asets: ["A"] }, /parseMarket.*asets/],
  ])("refuses a mistaken call (%#)", (content, options, message) =>
    expect(parseMarket(content, options)).rejects.toThrow(message),
  );
});
