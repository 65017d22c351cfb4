// A rough guess of how long a run takes. It only decides which runs start first.

type Guess = (assets: number, rows: number) => number;

// Nanoseconds for one period, from the benchmark of scaling.
const GUESSES: readonly (readonly [names: RegExp, guess: Guess])[] = [
  [/^anticor/, (assets) => 60 * assets ** 2],
  [/^(ons|min-variance|risk-parity|hrp|tv-mvps|spolc)$/, (assets) => 25 * assets ** 2],
  [/^(bk|bnn|corn-)/, (assets, rows) => 50 * assets * rows],
  [/^(corn|ftl)$/, (assets, rows) => assets * rows],
  [/^(up|sspo|min-cvar|tabu-rebalance|dynamic-var)$/, (assets) => 10_000 * assets],
  [/^(rmr|bcrp)$/, (assets) => 300 * assets],
];

export function effortOf(name: string, assets: number, rows: number): number {
  const guess = GUESSES.find(([names]) => names.test(name))?.[1];
  return rows * (guess?.(assets, rows) ?? 40 * assets);
}
