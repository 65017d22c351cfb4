// Files of further kinds that were misread, through the command. A refusal is right where one is listed.
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { cli } from "../support/cli.js";
import { fixture } from "../support/files.js";
import { expectClose } from "../support/markets.js";

const cwd = fixture("cases/more-files");
const CASES = JSON.parse(readFileSync(`${cwd}/expected.json`, "utf8"));

function heldBefore({ holdings, cash, orders }) {
  const positions = { ...holdings };
  let money = cash;
  for (const { symbol, side, quantity, value } of orders) {
    positions[symbol] = (positions[symbol] ?? 0) + (side === "buy" ? -quantity : quantity);
    money += side === "buy" ? value : -value;
  }
  const held = Object.entries(positions).filter(([, quantity]) => quantity > 1e-9);
  return { ...Object.fromEntries(held), cash: money };
}

it.each(CASES.map((entry) => [entry.args.join(" "), entry]))("%s", async (_, entry) => {
  const { args, refusal, orRefusal } = entry;
  const { status, stdout, stderr } = await cli([...args, "--json"], { cwd });
  if (refusal || (orRefusal && status !== 0)) {
    expect(status).toBe(2);
    for (const word of refusal ?? orRefusal) expect(stderr).toContain(word);
    return;
  }
  expect(status, stderr).toBe(0);
  const { positions, ...figures } = entry.expect;
  const result = positions ? heldBefore(JSON.parse(stdout)) : JSON.parse(stdout);
  if (positions) expect(Object.keys(result)).toHaveLength(Object.keys(positions).length + 1);
  for (const [key, value] of Object.entries({ ...positions, ...figures }))
    expectClose(result[key], value, 1e-5, 1e-9, key);
});
