// One symbol's history in several files, such as one a year, must not become several assets.
import { InputError } from "../../support/errors.js";
import type { RoleOptions } from "../roles/columns.js";
import { pricesOf } from "../roles/layout.js";
import type { Dialect } from "../rows/dialect.js";
import { stemOf } from "../rows/vocabulary.js";
import type { Reading } from "./assemble.js";

type Span = { symbol: string; first: number; last: number };

const followOn = (spans: readonly Span[]) =>
  spans.length > 1 &&
  spans
    .toSorted((a, b) => a.first - b.first)
    .every(({ first }, k, all) => k === 0 || first >= all[k - 1].last);

/** For symbols named by their files, what to call those that are parts of one. */
export function joinedParts(
  name: string,
  dialects: readonly Dialect[],
  { store, selection }: Pick<Reading, "store" | "selection">,
  { layout }: RoleOptions,
): Map<string, string> | undefined {
  const named = new Set(
    dialects.flatMap(({ layout: own }) => (own.fromName ? (pricesOf(own)[0].symbol ?? "") : [])),
  );
  if (selection.choosesAssets) {
    // The parts of a chosen symbol have not been read.
    const parts = [...named].filter(
      (symbol) =>
        !selection.symbols.includes(symbol) &&
        selection.symbols.includes(stemOf(symbol)) &&
        !named.has(stemOf(symbol)),
    );
    return parts.length > 0 ? new Map(parts.map((symbol) => [symbol, stemOf(symbol)])) : undefined;
  }
  if (layout === "single" || named.size < 2) return undefined;
  const all: Span[] = selection.symbols.map((symbol) => ({
    symbol,
    first: Infinity,
    last: -Infinity,
  }));
  for (const { times, prices } of store.blocks([...all.keys()])) {
    for (const [asset, span] of all.entries())
      for (let r = 0; r < times.length; r++) {
        if (Number.isNaN(prices[r * all.length + asset])) continue;
        span.last = times[r];
        span.first = Math.min(span.first, span.last);
      }
  }
  const spans = all.filter(({ symbol }) => named.has(symbol));
  const joined = new Map<string, string>();
  const stems = new Map<string, Span[]>();
  for (const span of spans) {
    const stem = stemOf(span.symbol);
    stems.set(stem, [...(stems.get(stem) ?? []), span]);
  }
  for (const [stem, parts] of stems)
    if (followOn(parts)) for (const { symbol } of parts) joined.set(symbol, stem);
  if (joined.size > 0) return joined;
  if (!followOn(spans.filter(({ last }) => last > -Infinity)) || spans.length < all.length)
    return undefined;
  throw new InputError(
    `The files in ${name} follow one another in time, so they may be one symbol's history. If so, start each name with the symbol, as in ABC-2024.csv; if each is a symbol, give --layout single.`,
  );
}
