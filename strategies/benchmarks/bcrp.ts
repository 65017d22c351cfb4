import { addScaled, defineHindsight, dot, HOLD, maximizeLogGrowth } from "trimtab";

const SLACK = 1e-12;

export const bcrp = defineHindsight({
  name: "bcrp",
  description: "Restores the best constant weights, chosen in hindsight",
  source: "Cover (1991), Universal portfolios",
  plan({ symbols, relatives }) {
    const columns = new Map(symbols.map((symbol, i) => [symbol, i]));
    // The last optimum, and each asset's mean return over its own there: above 1, it would help.
    const best = new Float64Array(symbols.length);
    let gains: Float64Array | undefined;

    function solve(among: readonly number[]): boolean {
      const picked = Float64Array.from(among);
      const whole = among.length === symbols.length;
      const weights = new Float64Array(among.length);
      if (
        !maximizeLogGrowth(
          whole ? relatives : relatives.map((row) => picked.map((i) => row[i])),
          weights,
        )
      )
        return false;
      best.fill(0);
      for (const [k, i] of among.entries()) best[i] = weights[k];
      gains = undefined;
      return true;
    }

    function measure(): Float64Array {
      const means = new Float64Array(symbols.length);
      for (const row of relatives) addScaled(means, row, 1 / (relatives.length * dot(best, row)));
      return means;
    }

    /** Most listings change nothing, and the others only among a few assets. */
    function update(listed: readonly number[]): boolean {
      let among = listed.filter((i) => best[i] > 0);
      if (among.length === 0) return solve(listed);
      if (among.length < best.filter(Boolean).length && !solve(among)) return solve(listed);
      for (;;) {
        gains ??= measure();
        const helpful = listed.filter((i) => Number(gains?.[i]) > 1 + SLACK && !among.includes(i));
        if (helpful.length === 0) return true;
        among = listed.filter((i) => among.includes(i) || helpful.includes(i));
        if (!solve(among)) return false;
      }
    }

    return ({ symbols: names, warn }) => {
      const listed = names.map((symbol) => columns.get(symbol) ?? 0);
      if (!update(listed)) {
        warn("The log-optimal solver failed, so the portfolio was held");
        return { keeps: [], decide: () => HOLD };
      }
      const weights = Float64Array.from(listed, (i) => best[i]);
      return { keeps: [], decide: () => weights };
    };
  },
});
