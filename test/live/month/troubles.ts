// What goes wrong with the machine and its connection.
import { TIMING } from "./runner.js";
import { DAY, HOUR, MINUTE, SECOND } from "./time.js";

/** Each starts now and says how long it lasts, or returns nothing if it cannot happen now. */
function troublesOf({ scenario, world, network, runner }, dice) {
  // Within one pulse, a date that is set back would hide a sleep from any program.
  let [setBackAt, wokeAt] = [0, 0];
  const justNow = (time) => world.now - time <= TIMING.pulseMs;
  const running = () => runner.current && !world.asleep;
  const span = (from, to) => Math.min(dice.span(from, to), scenario.troubledTo - world.now);
  const refuse = (trouble, longest, silent = false) => {
    const ms = span(SECOND, longest);
    network.impose(trouble, ms);
    network.cut({ silent });
    return { ms, how: trouble, silent };
  };
  const down = (how) => {
    if (!running()) return undefined;
    const ms = span(SECOND, dice.pick([10 * MINUTE, 3 * DAY]));
    runner[how]();
    world.at(world.now + ms, () => runner.start());
    return { ms };
  };
  return {
    kills: () => down("kill"),
    stops: () => down("stop"),
    cuts() {
      const silent = dice.chance(0.4);
      if (dice.chance(0.4)) return refuse("outage", 6 * HOUR, silent);
      network.cut({ silent });
      return { ms: 0, silent };
    },
    refusals: () => refuse(scenario.stocks && dice.chance(0.6) ? "slotTaken" : "forbidden", HOUR),
    bans() {
      if (dice.chance(0.25)) return refuse("socketBan", 2 * HOUR);
      const ms = span(5 * SECOND, DAY);
      network.impose("restBan", ms);
      return { ms, how: "restBan" };
    },
    sleeps() {
      if (!running() || justNow(setBackAt)) return undefined;
      const ms = span(2 * SECOND, dice.pick([10 * MINUTE, 2 * DAY]));
      const kind = { counted: dice.chance(0.5), timersFirst: dice.chance(0.5) };
      // No venue keeps a connection for a day without an answer.
      const socket = dice.pick([ms < DAY ? "backlog" : "closed", "closed", "dead"]);
      wokeAt = world.now + ms;
      world.sleep(ms, kind, () => network.noteHearing());
      network.noteHearing();
      if (socket !== "backlog") network.cut({ silent: socket === "dead" });
      return { ms, ...kind, socket };
    },
    steps() {
      const before = world.clockError;
      const after =
        before !== 0 && dice.chance(0.5) ? 0 : dice.pick([1, -1]) * dice.span(SECOND, 3 * HOUR);
      if (after < before && justNow(wokeAt)) return undefined;
      if (after < before) setBackAt = world.now;
      world.clockError = after;
      return { ms: 0, by: after - before };
    },
  };
}

const MIX = { kills: 6, stops: 2, cuts: 10, refusals: 3, bans: 4, sleeps: 5, steps: 4 };

/** Returns the list to which each trouble is added as it happens. */
export function scheduleTroubles(parts, bars, dice) {
  const { troubledFrom, troubledTo } = parts.scenario;
  const troubles = troublesOf(parts, dice);
  const happened = [];
  const schedule = (kind, at) => {
    if (at < troubledFrom || at > troubledTo - MINUTE) return;
    parts.world.at(at, () => {
      const details = troubles[kind]();
      if (details) happened.push({ kind, at, ...details });
    });
  };
  for (const [kind, count] of Object.entries(MIX)) {
    for (let i = 0; i < count; i++) {
      const at = dice.chance(0.6)
        ? dice.pick(bars).end + dice.pick([-1, -1, 1]) * dice.span(100, 20 * MINUTE)
        : dice.int(troubledFrom, troubledTo);
      schedule(kind, at);
      // Troubles come in pairs, and a ban matters only to a run that needs candles.
      if (dice.chance(kind === "bans" ? 0.8 : 0.15))
        schedule(dice.pick(["kills", "cuts", "sleeps"]), at + dice.span(100, 5 * MINUTE));
    }
  }
  return happened;
}
