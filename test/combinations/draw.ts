// One seed gives a market, a strategy and a combination of every run flag.
import { createMarket, defineStrategy, weights } from "trimtab";
import { aolnpm, ensemble } from "trimtab/strategies";
import momentum from "../../examples/momentum.js";
import { seededRandom } from "../../src/math/random.js";
import { FACTORIES, randomWalk, symbolsFor } from "../support/markets.js";

const HOUR = 3_600_000;
const DAY = 24 * HOUR;

/** For each run option, what it may be besides its default. A test fails if one is missing. */
export const OPTIONS = {
  cost: [0, 0.0025, 0.02],
  buyCost: [0.004],
  sellCost: [0, 0.003],
  fee: [0.5, 5, 40],
  costModel: ["linear"],
  impact: [1, 0.1],
  adv: [2e4, 1e7],
  capital: [300, 1e6],
  inflow: [1, 200],
  delay: [1, 2, 5],
  every: [2, 7, "day", "week", "month"],
  deposit: ["100/week", "5/day"],
  withdraw: ["40/week", "900/day"],
  cashRate: [0.04, 0.9],
  start: ["2024-01-23"],
  benchmark: ["A0"],
  tradeBenchmark: ["no", "yes"],
  periodsPerYear: [52],
  lot: [0.1, 1, 10, "A0=5,0.5", "a0=2"],
  rounding: ["nearest"],
  onStop: ["sell"],
  minOrder: [20, 400],
  delistAfter: [1, 3, 10, "4d", "never"],
  delistWait: ["2d"],
  maxWeight: [0.2, 0.5, 0.8],
  maxDrawdown: [0.05, 0.2],
  seed: [7],
};

/** The same for the options that `withTrading` draws, since they need columns or signed weights. */
export const TRADING_OPTIONS = {
  fill: ["next-open"],
  universe: ["members"],
  maxLeverage: [0.7, 1, 1.5, 3],
  borrowRate: [0.03, 2],
  marginRate: [0, 0.06, 0.9],
};

/** Windows that a short market fills, and searches that are over quickly. */
const PARAMS = {
  aolnpm: [{}, { forecast: "sma" }, { forecast: "median" }, { maxRisk: 0.03, riskWindow: 3 }],
  "anticor-1": [{ window: 4 }],
  "anticor-2": [{ window: 4 }],
  bk: [{ window: 2, levels: 3, radius: 0.1 }],
  bnn: [{ window: 2, levels: 3 }],
  corn: [{ window: 2 }],
  "corn-k": [{ window: 2, levels: 3, top: 2 }],
  "corn-u": [{ window: 2 }],
  up: [{ samples: 20 }],
  ensemble: [{}, { of: "market+tcie" }, { of: "eg+tco-1+pamr" }],
  insurance: [{ window: 4, zeta: 0.05, floor: "95%" }],
  "tv-mvps": [{ window: 6 }, { window: 6, moments: "returns" }],
  "tabu-rebalance": [
    { window: 8, stages: 1, effort: 0.002 },
    { window: 8, stages: 1, effort: 0.002, creditLimit: 0.5 },
  ],
  fixed: [{}, { band: 0.02 }],
  "inverse-volatility": [{ window: 6 }],
  "min-variance": [{ window: 6 }, { window: 8, shrinkage: "none" }],
  "risk-parity": [{ window: 3 }, { window: 8 }],
  hrp: [{ window: 6 }, { window: 6, distance: "direct" }],
  "min-cvar": [{ window: 8 }, { window: 8, confidence: 0.7 }],
  momentum: [{ window: 6, skip: 1, top: 2 }],
  "dynamic-var": [{ window: 8, stages: 1, stageLength: 9, effort: 0.002 }],
};

/** A user's strategy from before `keeps`: it is restarted at each change of assets. */
function forgetful() {
  const strategy = momentum({ top: 2, halfLife: 5 });
  return { ...strategy, start: (context) => ({ ...strategy.start(context), keeps: undefined }) };
}

/** The short form, on prices and two columns. */
export const breakout = defineStrategy({
  name: "breakout",
  holdsCash: true,
  columns: ["signal", "weight"],
  history: 4,
  decide({ symbols, history }) {
    const rises = (s) =>
      history(s).at(-1) > history(s)[0] || history(s, "signal").some((x) => x > 0.8);
    return symbols.map((s) => Number(rises(s)) / symbols.length);
  },
});

const READERS = [breakout, weights, () => aolnpm({ forecast: "column" })];

function drawColumns({ prices }, { random, chance }) {
  const column = (value, share) =>
    prices.map((row) => (chance(share) ? row.map(value) : row.map(() => null)));
  return {
    signal: column(random, 0.8),
    forecast: column(() => 0.04 * (random() - 0.5), 0.9),
    weight: column((_, __, row) => random() / row.length, 0.4),
  };
}

/** A strategy that reads columns, on a draw's table with some. */
export function withColumns(drawn) {
  const { table, roll } = drawn;
  return {
    ...drawn,
    strategy: roll.pick(READERS)(),
    table: { ...table, columns: drawColumns(table, roll) },
  };
}

/** Signed weights that follow from the prices alone. Without cash, they sum to 1. */
const longShort = (holdsCash, size) =>
  defineStrategy({
    name: "long-short",
    holdsCash,
    decide({ symbols, row }) {
      const raw = symbols.map((s) => size * Math.sin(7 * s.charCodeAt(1) + Math.floor(row / 3)));
      const excess = holdsCash ? 0 : (raw.reduce((a, b) => a + b) - 1) / raw.length;
      return raw.map((weight) => weight - excess);
    },
  })();

/** A draw with opens, members that come and go, and perhaps short positions. */
export function withTrading(drawn) {
  const { table, roll } = drawn;
  const { chance, pick, random } = roll;
  const options = { ...drawn.options };
  for (const [name, values] of Object.entries(TRADING_OPTIONS))
    if (chance(0.55)) options[name] = pick(values);
  if (!table.times) delete options.universe;
  if (!options.maxLeverage) for (const name of ["borrowRate", "marginRate"]) delete options[name];
  const missing = pick([0, 0, 0.2]);
  const open = table.prices.map((row) =>
    row.map((price) => (price === null || chance(missing) ? null : price * (0.97 + random() / 17))),
  );
  const members = table.symbols.map(() => chance(0.7));
  const eligible = table.prices.map(() =>
    members.map((was, i) => {
      members[i] = was !== chance(0.1);
      return Number(members[i]);
    }),
  );
  const signed = options.maxLeverage && chance(0.7);
  return {
    ...drawn,
    options,
    strategy: signed ? longShort(chance(0.5), pick([0.3, 1, 4])) : drawn.strategy,
    table: { ...table, columns: { open, eligible } },
  };
}

export function dice(seed) {
  const random = seededRandom(seed);
  const whole = (from, to) => from + Math.floor(random() * (to - from + 1));
  const pick = (items) => items[whole(0, items.length - 1)];
  return { random, whole, pick, chance: (share) => random() < share };
}

function drawTable(seed, { whole, pick, chance, random }) {
  const [rows, assets] = [whole(12, 45), whole(1, 5)];
  const step = pick([DAY, DAY, 3 * DAY, 6 * HOUR, undefined]);
  const times = step && Array.from({ length: rows }, (_, r) => Date.UTC(2024, 0, 22) + r * step);
  const symbols = symbolsFor(assets);
  const prices = randomWalk(rows, assets, seed, pick([0.01, 0.05]));
  const actions = [];
  for (const [i, symbol] of symbols.entries()) {
    const gaps = pick([0, 0, 0.1, 0.5]);
    const restDay = chance(0.3) ? whole(0, 6) : -9;
    const [listed, last] = [chance(0.25) ? whole(1, rows) : 0, chance(0.2) ? whole(2, rows) : rows];
    const suspended = chance(0.25) ? whole(1, rows) : Infinity;
    const resumed = suspended + whole(2, 14);
    const eventful = times && chance(0.4);
    let shares = 1;
    for (const [r, row] of prices.entries()) {
      if (eventful && chance(0.12)) {
        const split = pick([1, 1, 2, 4, 0.5]);
        shares *= split;
        const dividend = split === 1 || chance(0.3) ? (0.03 * random() * row[i]) / shares : 0;
        actions.push({ time: times[r] - pick([0, HOUR]), symbol, split, dividend });
      }
      const away = r < listed || r > last || (r >= suspended && r < resumed);
      const resting = r % 7 === restDay || r % 7 === restDay + 1;
      row[i] = away || resting || chance(gaps) ? null : row[i] / shares;
    }
  }
  return { symbols, prices, times, actions: actions.length > 0 ? actions : undefined };
}

function drawOptions({ pick, chance }, dated) {
  const options = Object.fromEntries(
    Object.entries(OPTIONS).flatMap(([name, values]) =>
      chance(0.3) ? [[name, pick(values)]] : [],
    ),
  );
  if ("buyCost" in options && "sellCost" in options) delete options.cost;
  if (typeof options.delistAfter === "string" || !dated) delete options.delistWait;
  if (!dated && typeof options.every === "string") options.every = 3;
  if (!dated && options.delistAfter === "4d") options.delistAfter = 4;
  if (!dated) for (const name of ["deposit", "withdraw", "start"]) delete options[name];
  if (options.impact) options.adv ??= 1e5;
  else delete options.adv;
  if (!options.lot) delete options.rounding;
  if (!options.maxDrawdown) delete options.onStop;
  return options;
}

export function draw(seed) {
  const roll = dice(seed);
  let table = drawTable(seed, roll);
  while (createMarket(table).rows < 6) table = drawTable(seed, roll);
  const factory = roll.pick([...FACTORIES, ensemble, forgetful]);
  const strategy = factory(roll.pick(PARAMS[factory.about?.name] ?? [{}]));
  const options = drawOptions(roll, table.times !== undefined);
  // Most checks count rows and columns, so one of their own takes these two.
  const { start, benchmark, ...plain } = options;
  return { seed, roll, table, strategy, options: plain, framing: { start, benchmark } };
}
