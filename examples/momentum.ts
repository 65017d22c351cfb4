// Run it with: trimtab backtest demo -s ./examples/momentum.ts -p top=2
import { defineStrategy, keep, param } from "trimtab";

export default defineStrategy({
  name: "trend",
  description: "Holds the assets with the strongest recent trend, in equal weights",
  params: {
    halfLife: param.number({
      description: "periods after which a return counts half",
      default: 60,
      above: 0,
    }),
    top: param.integer({ description: "how many assets to hold", default: 3, min: 1 }),
  },
  start({ assets }, { halfLife, top }) {
    const decay = 0.5 ** (1 / halfLife);
    const trend = new Float64Array(assets);
    return {
      keeps: [keep.values(trend)],
      observe(relatives) {
        for (let i = 0; i < assets; i++) trend[i] = decay * trend[i] + Math.log(relatives[i]);
      },
      decide() {
        const best = [...trend.keys()].sort((a, b) => trend[b] - trend[a]).slice(0, top);
        return trend.map((_, i) => (best.includes(i) ? 1 / best.length : 0));
      },
    };
  },
});
