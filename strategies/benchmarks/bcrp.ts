import { defineHindsight, HOLD, maximizeLogGrowth } from "trimtab";

export const bcrp = defineHindsight({
  name: "bcrp",
  description: "Restores the best constant weights, chosen in hindsight",
  source: "Cover (1991), Universal portfolios",
  plan({ symbols, relatives }) {
    const columns = new Map(symbols.map((symbol, i) => [symbol, i]));
    return ({ assets, symbols: listed, warn }) => {
      const picked = Float64Array.from(listed, (symbol) => columns.get(symbol) ?? 0);
      const samples =
        assets === symbols.length ? relatives : relatives.map((row) => picked.map((i) => row[i]));
      const weights = new Float64Array(assets);
      if (maximizeLogGrowth(samples, weights)) return { keeps: [], decide: () => weights };
      warn("The log-optimal solver failed, so the portfolio was held");
      return { keeps: [], decide: () => HOLD };
    };
  },
});
