import { addScaled, defineStrategy, dot, keep, normalize, param, uniform } from "trimtab";

export const up = defineStrategy({
  name: "up",
  description: "Averages random constant portfolios by the wealth each has made",
  source: "Cover (1991), Universal portfolios",
  params: {
    samples: param.integer({
      description: "constant portfolios to draw",
      default: 2000,
      min: 1,
      max: 1e6,
    }),
  },
  sortsAssets: () => true,
  start({ assets, random }, { samples }) {
    // Exponential draws, normalised, are uniform on the simplex.
    const draw = () =>
      normalize(Float64Array.from({ length: assets }, () => -Math.log(1 - random())));
    // Drawn when they are first needed, since after a change of assets they are inherited instead.
    const portfolios: Float64Array[] = [];
    const wealth = uniform(samples);
    const target = uniform(assets);
    const inherited = keep.custom(portfolios, (before, change) => {
      for (const portfolio of before) portfolios.push(change.reweigh(portfolio, uniform(assets)));
    });
    return {
      keeps: [inherited, keep.whole(wealth), keep.weights(target)],
      observe(relatives) {
        while (portfolios.length < samples) portfolios.push(draw());
        target.fill(0);
        for (let s = 0; s < samples; s++) {
          wealth[s] *= dot(portfolios[s], relatives);
          addScaled(target, portfolios[s], wealth[s]);
        }
        normalize(wealth);
        normalize(target);
      },
      decide: () => target,
    };
  },
});
