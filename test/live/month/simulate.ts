// One seed's month, from the first start to the last stop.
import { withJournal } from "../../../src/journal/reader.js";
import { alpaca } from "./alpaca.js";
import { binance } from "./binance.js";
import { coinbase } from "./coinbase.js";
import { diceOf } from "./dice.js";
import { Network } from "./network.js";
import { Runner } from "./runner.js";
import { drawScenario } from "./scenario.js";
import { scheduleTroubles } from "./troubles.js";
import { drawTruth } from "./truth.js";
import { World } from "./world.js";

const VENUES = { alpaca, binance, coinbase };

export async function simulate(seed, folder) {
  const dice = diceOf(seed);
  const scenario = drawScenario(seed, dice);
  const truth = drawTruth(scenario, dice);
  const world = new World(scenario.start, scenario.clockError);
  const network = new Network(world, VENUES[scenario.feed](scenario, truth), scenario.latency);
  // Its own dice, so that a change in the product's jitter leaves the troubles as they were.
  const runner = new Runner(scenario, world, network, folder, diceOf(-seed).random);
  const troubles = scheduleTroubles({ scenario, world, network, runner }, truth, dice);

  network.play(truth.tape);
  runner.start();
  await world.runUntil(scenario.end);
  runner.stop();
  await Promise.all(runner.runs);

  const journal = await withJournal(runner.db, (reader) => ({
    symbols: reader.symbols,
    warmup: [...reader.warmup()],
    steps: [...reader.steps()],
    orders: [...reader.orders(0, Number.MAX_SAFE_INTEGER)],
    state: reader.state(),
  }));
  const faults = [...runner.faults, ...network.faults];
  if (world.timers.length > 0) faults.push(`${world.timers.length} timers outlived the run`);
  const { handled, notices } = runner;
  return { scenario, truth, troubles, hearing: network.hearing, handled, notices, journal, faults };
}
