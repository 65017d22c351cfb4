import type { RunOptions } from "./settings.js";

export type Reader = { readonly name?: string; readonly columns?: readonly string[] } | undefined;

/** The columns to read for these strategies, under any of these options. */
export function wantedColumns(strategies: readonly Reader[], ...options: RunOptions[]): string[] {
  const needsVolumes = options.some(({ impact, adv }) => impact && !adv);
  const declared = strategies.flatMap((strategy) => strategy?.columns ?? []);
  return [...new Set([...(needsVolumes ? ["volume"] : []), ...declared])];
}
