import { gaussian, seededRandom } from "../../../src/math/random.js";

export function diceOf(seed) {
  const random = seededRandom(seed);
  return {
    random,
    normal: () => gaussian(random),
    chance: (probability) => random() < probability,
    pick: (choices) => choices[Math.floor(random() * choices.length)],
    int: (from, to) => Math.floor(from + random() * (to - from)),
    /** Seconds are as likely as minutes, and minutes as hours. */
    span: (from, to) => Math.round(from * (to / from) ** random()),
  };
}
