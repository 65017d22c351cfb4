import { defineHindsight, HOLD } from "trimtab";

export const bestStock = defineHindsight({
  name: "best-stock",
  description: "Holds the best single asset, chosen in hindsight",
  source: "Li and Hoi (2014), Online portfolio selection: a survey",
  plan({ symbols, relatives }) {
    const growth = new Map(
      symbols.map((symbol, i) => [symbol, relatives.reduce((total, row) => total * row[i], 1)]),
    );
    return (context) => {
      // Until the best asset lists, or once it is gone, the best of those on offer stands in.
      const growths = context.symbols.map((symbol) => growth.get(symbol) ?? 0);
      const best = growths.indexOf(growths.reduce((a, b) => Math.max(a, b)));
      return {
        keeps: [],
        decide: (held) => (held[best] === 1 ? HOLD : growths.map((_, i) => Number(i === best))),
      };
    };
  },
});
