import { type AnyStrategy, labelOf } from "../engine/strategy/strategy.js";

/** A label for each that no other has: its own, then with the parameters that differ, then a number. */
export function uniqueLabels(strategies: readonly AnyStrategy[]): string[] {
  const labels = strategies.map((strategy) => {
    const alike = strategies.filter((other) => labelOf(other) === labelOf(strategy));
    const differing = Object.entries(strategy.params).filter(
      ([key, value]) =>
        typeof value !== "object" && alike.some(({ params }) => params[key] !== value),
    );
    return [labelOf(strategy), ...differing.map(([key, value]) => `${key}=${value}`)].join(":");
  });
  return labels.map((label, k) => {
    const before = labels.slice(0, k).filter((other) => other === label).length;
    return before === 0 ? label : `${label}-${before + 1}`;
  });
}
