import { defineStrategy, keep, param, projectOntoSimplex, type Trader, uniform } from "trimtab";
import { reversionThreshold } from "../params.js";

const source =
  "Li, Hoi, Zhao and Gopalkrishnan (2013), Confidence weighted mean reversion strategy for online portfolio selection";
const params = {
  phi: param.number({ description: "confidence, in standard deviations (φ)", default: 2, min: 0 }),
  epsilon: reversionThreshold,
};

/** The largest of 0 and the real roots of aλ² + bλ + c, without cancellation. */
function largestRoot(a: number, b: number, c: number): number {
  const discriminant = b * b - 4 * a * c;
  if (discriminant < 0) return 0;
  const q = -(b + (b < 0 ? -1 : 1) * Math.sqrt(discriminant)) / 2;
  return Math.max(0, a === 0 ? 0 : q / a, q === 0 ? 0 : c / q);
}

interface Variant {
  /** λ, from V, the spread V − μU, and the gap ε − M. */
  step(variance: number, spread: number, gap: number): number;
  /** K */
  confidence(variance: number, step: number): number;
}

function trader(assets: number, epsilon: number, variant: Variant): Trader {
  const weights = uniform(assets);
  const variances = new Float64Array(assets).fill(1 / assets ** 2);
  return {
    keeps: [keep.weights(weights), keep.weights(variances)],
    observe: (relatives) => update(weights, variances, relatives, epsilon, variant),
    decide: () => weights,
  };
}

function update(
  b: Float64Array,
  s: Float64Array,
  x: Float64Array,
  epsilon: number,
  variant: Variant,
): void {
  const assets = b.length;
  let earned = 0;
  let variance = 0;
  let mean = 0;
  for (let i = 0; i < assets; i++) {
    earned += b[i] * x[i];
    variance += s[i] * x[i] * x[i];
    mean += s[i] * x[i];
  }
  // The variances sum to 1/m.
  mean *= assets;
  let spread = 0;
  for (let i = 0; i < assets; i++) spread += s[i] * (x[i] - mean) * (x[i] - mean);
  // When every asset moves alike, only rounding error would give a direction.
  const alike = spread < 1e-26 * variance;
  const step = variant.step(variance, alike ? 0 : spread, epsilon - earned);
  const move = alike ? 0 : step;
  const confidence = variant.confidence(variance, step);
  let total = 0;
  for (let i = 0; i < assets; i++) {
    b[i] -= move * s[i] * (x[i] - mean);
    s[i] /= 1 + s[i] * confidence * x[i] * x[i];
    total += s[i];
  }
  const scale = 1 / (assets * total);
  for (let i = 0; i < assets; i++) s[i] *= scale;
  projectOntoSimplex(b);
}

export const cwmrVar = defineStrategy({
  name: "cwmr-var",
  description: "Mean reversion that moves least where it is most confident (variance form)",
  source,
  params,
  start: ({ assets }, { phi, epsilon }) =>
    trader(assets, epsilon, {
      step: (v, spread, gap) =>
        largestRoot(2 * phi * v * spread, 2 * phi * v * gap + spread, gap - phi * v),
      confidence: (_, step) => 2 * step * phi,
    }),
});

export const cwmrStdev = defineStrategy({
  name: "cwmr-stdev",
  description: "Mean reversion that moves least where it is most confident (deviation form)",
  source,
  params,
  start: ({ assets }, { phi, epsilon }) =>
    trader(assets, epsilon, {
      step(v, spread, gap) {
        const risk = phi * phi * v;
        return largestRoot(spread * (spread + risk), (2 * spread + risk) * gap, gap * gap - risk);
      },
      confidence(v, step) {
        const pull = step * phi * v;
        return (step * phi * (Math.sqrt(pull * pull + 4 * v) + pull)) / (2 * v);
      },
    }),
});
