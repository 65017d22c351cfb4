import { expect, it } from "vitest";
import { clip, table } from "../../src/output/terminal/table.js";
import { parseJson } from "../../src/support/json.js";

it("lines up wide characters and combining marks", () => {
  const rows = [
    ["トヨタ", "1"],
    ["e\u0301", "22"],
    ["ABC", "円"],
  ];
  expect(table(rows).split("\n")).toEqual(["トヨタ   1", "e\u0301       22", "ABC     円"]);
  expect(clip("贵州茅台", 6)).toBe("贵州…");
});

it.each([
  ['{\n"a": [\n1,\nNaN\n]\n}', 4],
  ['{\n"a": [1,\n]\n}', 3],
  ['{\r\n"a": 1\r\n"b": 2\r\n}', 3],
  ["{\n'a': 1\n}", 2],
  ['{\n"a": "b\n}', 2],
  ['{\n"a": tru,\n"b": 1}', 2],
  ['{\n"a": "\\u00e9\\q"\n}', 2],
  ['{\n"a": -1.5e3,\n// note\n}', 3],
  ['{\n"a": 1\n', 2],
  ["{}\n\n{}", 3],
  ["", 1],
])("names the line of the fault in the JSON %j", (text, line) => {
  expect(() => parseJson(text, "p.json")).toThrow(`line ${line},`);
});
