import { ELIGIBLE } from "../market/bar.js";
import type { RunOptions } from "./settings.js";

export type Reader = { readonly name?: string; readonly columns?: readonly string[] } | undefined;

interface OwnColumn {
  readonly name: string;
  neededBy(options: RunOptions): unknown;
  /** What to say of a source that lacks it. */
  refusal(source: string): string;
}

const OWN_COLUMNS: readonly OwnColumn[] = [
  {
    name: "volume",
    neededBy: ({ impact, adv }) => impact && !adv,
    refusal: (source) =>
      `--impact needs volumes, and ${source} has none. Give --adv, the value that each asset trades in a bar.`,
  },
  {
    name: "open",
    neededBy: ({ fill }) => fill === "next-open",
    refusal: (source) =>
      `--fill next-open needs opening prices, and ${source} has none. Use prices with an open column, or --delay 1 to fill at the next close.`,
  },
  {
    name: ELIGIBLE,
    neededBy: ({ universe }) => universe,
    refusal: (source) =>
      `--universe needs the column "${ELIGIBLE}", which ${source} does not have.`,
  },
];

/** The columns that the engine itself reads under any of these options. */
export const ownColumns = (...options: RunOptions[]) =>
  OWN_COLUMNS.filter(({ neededBy }) => options.some(neededBy));

/** The columns to read for these strategies, under any of these options. */
export function wantedColumns(strategies: readonly Reader[], ...options: RunOptions[]): string[] {
  const own = ownColumns(...options).map(({ name }) => name);
  const declared = strategies.flatMap((strategy) => strategy?.columns ?? []);
  return [...new Set([...own, ...declared])];
}
