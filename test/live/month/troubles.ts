// What goes wrong with the machine and its connection.
import { DAY, HOUR, MINUTE, SECOND } from "./time.js";

/** Each starts now and says how long it lasts, or returns nothing if it cannot happen now. */
function troublesOf({ scenario, world, network, runner }, dice, later) {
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
  const sleep = (ms, socket) => {
    if (!running()) return undefined;
    const kind = { counted: dice.chance(0.5), timersFirst: dice.chance(0.5) };
    // A machine often corrects its date as it wakes.
    if (dice.chance(0.3)) later("steps", world.now + ms + dice.span(1, 2 * SECOND));
    world.sleep(ms, kind, () => network.noteHearing());
    network.noteHearing();
    if (socket !== "backlog") network.cut({ silent: socket === "dead" });
    return { ms, ...kind, socket };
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
    sleeps: () =>
      sleep(
        span(2 * SECOND, dice.pick([10 * MINUTE, 2 * DAY])),
        dice.pick(["backlog", "closed", "dead"]),
      ),
    "long sleeps": () => sleep(span(DAY + HOUR, 2 * DAY), "backlog"),
    steps() {
      const before = world.clockError;
      const after =
        before !== 0 && dice.chance(0.5) ? 0 : dice.pick([1, -1]) * dice.span(SECOND, 3 * HOUR);
      world.clockError = after;
      return { ms: 0, by: after - before };
    },
  };
}

const MIX = { kills: 6, stops: 2, cuts: 10, refusals: 3, bans: 4, sleeps: 5, steps: 4 };

/** Returns the list to which each trouble is added as it happens. */
export function scheduleTroubles(parts, truth, dice) {
  const { troubledFrom, troubledTo } = parts.scenario;
  const happened = [];
  const schedule = (kind, at) => {
    if (at < troubledFrom || at > troubledTo - MINUTE) return;
    parts.world.at(at, () => {
      const details = troubles[kind]();
      if (details) happened.push({ kind, at, ...details });
    });
  };
  const troubles = troublesOf(parts, dice, schedule);
  for (const [kind, count] of Object.entries(MIX)) {
    for (let i = 0; i < count; i++) {
      const at = dice.chance(0.6)
        ? dice.pick(truth.bars).end + dice.pick([-1, -1, 1]) * dice.span(100, 20 * MINUTE)
        : dice.int(troubledFrom, troubledTo);
      schedule(kind, at);
      // Troubles come in pairs, and a ban matters only to a run that needs candles.
      if (dice.chance(kind === "bans" ? 0.8 : 0.15))
        schedule(dice.pick(["kills", "cuts", "sleeps"]), at + dice.span(100, 5 * MINUTE));
    }
  }
  // A false stamp that waits out a sleep in the socket is no longer ahead when it is read.
  for (const { at } of truth.tape.filter(({ ahead }) => ahead === DAY))
    if (dice.chance(0.3)) schedule("long sleeps", at - dice.span(SECOND, HOUR));
  return happened;
}
