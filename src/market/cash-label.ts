/** The name of money where an asset has the ticker CASH. */
export const MONEY = "$CASH";

export const isCashTicker = (symbol: string) => symbol.toUpperCase() === "CASH";

/** What to call money in a list that also has these assets. */
export const cashLabel = (symbols: readonly string[]) =>
  symbols.some(isCashTicker) ? MONEY : "CASH";
