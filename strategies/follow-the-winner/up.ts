import { addScaled, defineStrategy, dot, keep, normalize, param, uniform } from "trimtab";

/** Four samples in one pass over the assets, which on a wide market takes a third of the time. */
function advanceFour(
  portfolios: readonly Float64Array[],
  wealth: Float64Array,
  s: number,
  relatives: Float64Array,
  target: Float64Array,
): void {
  const [a, b, c, d] = [portfolios[s], portfolios[s + 1], portfolios[s + 2], portfolios[s + 3]];
  let [wa, wb, wc, wd] = [0, 0, 0, 0];
  for (let i = 0; i < relatives.length; i++) {
    const x = relatives[i];
    wa += a[i] * x;
    wb += b[i] * x;
    wc += c[i] * x;
    wd += d[i] * x;
  }
  wa = wealth[s] *= wa;
  wb = wealth[s + 1] *= wb;
  wc = wealth[s + 2] *= wc;
  wd = wealth[s + 3] *= wd;
  for (let i = 0; i < target.length; i++)
    target[i] = target[i] + wa * a[i] + wb * b[i] + wc * c[i] + wd * d[i];
}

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
  memory: (assets, { samples }) => 8 * assets * samples,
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
      // Each moves through one scratch vector into its own old buffer, where that is long enough.
      const scratch = new Float64Array(assets);
      for (const portfolio of before) {
        change.reweigh(portfolio, scratch.fill(1 / assets));
        const { buffer } = portfolio;
        const room = buffer.byteLength >= 8 * assets ? buffer : new ArrayBuffer(8 * (assets + 16));
        const heir = new Float64Array(room, 0, assets);
        heir.set(scratch);
        portfolios.push(heir);
      }
    });
    return {
      keeps: [inherited, keep.whole(wealth), keep.weights(target)],
      observe(relatives) {
        while (portfolios.length < samples) portfolios.push(draw());
        target.fill(0);
        let s = 0;
        for (; s + 4 <= samples; s += 4) advanceFour(portfolios, wealth, s, relatives, target);
        for (; s < samples; s++) {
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
