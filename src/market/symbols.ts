/** The same for spellings of a symbol that differ in letter case, in width or by a last full stop. */
export const symbolKey = (symbol: string) =>
  symbol
    .normalize("NFKC")
    .toLowerCase()
    .replace(/(?<=.)\.$/, "");

/** Finds the place of a symbol that another file names: by its exact spelling first. −1 is none. */
export function symbolFinder(symbols: readonly string[]): (symbol: string) => number {
  const exact = new Map(symbols.map((symbol, i) => [symbol, i]));
  const alike = new Map(symbols.map((symbol, i) => [symbolKey(symbol), i]));
  return (symbol) => exact.get(symbol) ?? alike.get(symbolKey(symbol)) ?? -1;
}
