export function sum(values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function dot(left: Float64Array, right: Float64Array): number {
  let total = 0;
  for (let i = 0; i < left.length; i++) total += left[i] * right[i];
  return total;
}

/** Scales `values` in place to sum to 1. */
export function normalize(values: Float64Array): Float64Array {
  const scale = 1 / sum(values);
  for (let i = 0; i < values.length; i++) values[i] *= scale;
  return values;
}

/** Equal weights. */
export function uniform(assets: number): Float64Array {
  return new Float64Array(assets).fill(1 / assets);
}

/** Adds `scale` times `values` to `target`, in place. */
export function addScaled(target: Float64Array, values: Float64Array, scale: number): void {
  for (let i = 0; i < target.length; i++) target[i] += scale * values[i];
}

type Numbers = Float64Array | Int32Array | Uint8Array;

/** A longer copy, with `fill` in the new entries. */
export function wider<Values extends Numbers>(values: Values, length: number, fill = 0): Values {
  const longer = new (values.constructor as new (length: number) => Values)(length);
  longer.fill(fill, values.length).set(values);
  return longer;
}
