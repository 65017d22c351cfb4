// Symmetric matrices, stored row after row.
import { lazy } from "../support/lazy.js";

const mlMatrix = lazy<typeof import("ml-matrix")>("ml-matrix");

/** xᵀMx */
export function quadraticForm(matrix: Float64Array, x: Float64Array): number {
  const size = x.length;
  let total = 0;
  for (let i = 0; i < size; i++) {
    if (x[i] === 0) continue;
    let row = 0;
    for (let j = 0; j < size; j++) row += matrix[i * size + j] * x[j];
    total += x[i] * row;
  }
  return total;
}

/** Mx */
export function multiply(matrix: Float64Array, x: Float64Array, out: Float64Array): Float64Array {
  const size = x.length;
  for (let i = 0; i < size; i++) {
    let total = 0;
    for (let j = 0; j < size; j++) total += matrix[i * size + j] * x[j];
    out[i] = total;
  }
  return out;
}

/** Adds Mx to the first `size` entries of `out`. Zeros in `x` cost nothing. */
export function addProduct(
  out: Float64Array,
  matrix: Float64Array,
  x: Float64Array,
  size: number,
): void {
  // Two rows at a time share the work on `out`.
  let waiting = -1;
  for (let j = 0; j < size; j++) {
    if (x[j] === 0) continue;
    if (waiting < 0) {
      waiting = j;
      continue;
    }
    const first = x[waiting];
    const second = x[j];
    for (let i = 0, a = waiting * size, b = j * size; i < size; i++, a++, b++)
      out[i] = out[i] + matrix[a] * first + matrix[b] * second;
    waiting = -1;
  }
  if (waiting < 0) return;
  const last = x[waiting];
  for (let i = 0, a = waiting * size; i < size; i++, a++) out[i] += matrix[a] * last;
}

/** The nearest positive semidefinite matrix, and the extreme eigenvalues of the one given. */
export function clipEigenvalues(matrix: Float64Array) {
  const { Matrix, EigenvalueDecomposition } = mlMatrix();
  const size = Math.sqrt(matrix.length);
  const { realEigenvalues: values, eigenvectorMatrix: vectors } = new EigenvalueDecomposition(
    Matrix.from1DArray(size, size, matrix),
    { assumeSymmetric: true },
  );
  const clipped = matrix.slice();
  for (const [k, value] of values.entries()) {
    if (value >= 0) continue;
    const vector = vectors.getColumn(k);
    for (let i = 0; i < size; i++)
      for (let j = 0; j < size; j++) clipped[i * size + j] -= value * (vector[i] * vector[j]);
  }
  return { clipped, least: Math.min(...values), largest: Math.max(...values) };
}
