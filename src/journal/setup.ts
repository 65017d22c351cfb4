import { resolveSettings } from "../engine/settings.js";
import { InputError } from "../support/errors.js";
import type { JournalReader } from "./reader.js";
import type { Setup } from "./records.js";

/** Symbols may be reordered or added. One that has had a price cannot be removed. */
function keepsSymbols(journal: JournalReader, { symbols }: Setup): boolean {
  if (!symbols) return !journal.setup.symbols;
  const dropped = journal.symbols.flatMap((symbol, i) => (symbols.includes(symbol) ? [] : i));
  if (dropped.length === 0) return true;
  for (const { bar } of journal.steps()) if (dropped.some((i) => bar.prices[i] > 0)) return false;
  return true;
}

/** A later release may add to the setup, so only what the journal knows of is compared. */
export function requireSameSetup(path: string, journal: JournalReader, given: Setup): void {
  // A setting that the journal lacks was at its default. Format 1 had no wait before a delisting.
  const { delistWait: _wait, ...defaults } = resolveSettings({});
  const settings = { ...defaults, ...journal.setup.settings };
  const setup = { ...journal.setup, settings };
  const recorded = keepsSymbols(journal, given) ? { ...setup, symbols: given.symbols } : setup;
  const flat = ({ params, settings, launch: _, ...rest }: Setup) =>
    new Map<string, unknown>([
      ...Object.entries({ ...rest, ...settings }),
      ...Object.entries(params).map(([key, value]) => [`-p ${key}`, value] as const),
    ]);
  const now = flat(given);
  const changes = [...flat(recorded)]
    .filter(([key]) => recorded.strategy === given.strategy || !key.startsWith("-p "))
    .map(([key, value]) => [key, JSON.stringify(value), JSON.stringify(now.get(key) ?? null)])
    .filter(([, before, after]) => before !== after)
    .map(([key, before, after]) => `${key} was ${before} and is now ${after}`);
  if (changes.length === 0) return;
  throw new InputError(
    `${path} was started with other settings: ${changes.join("; ")}. Repeat the first command, or choose another --db.`,
  );
}
