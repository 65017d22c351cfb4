import type { Tableau } from "./tableau.js";

// Curvature below this share of the terms that it was summed from is rounding error.
const FLAT = 1e-11;

/** Finds a descent direction among the free variables, whether or not the Hessian is singular. */
export class ReducedNewton {
  /** The step for each free variable, in their order. */
  readonly step: Float64Array;
  /** How far along `step` the minimum lies; infinite along a direction with no curvature. */
  reach = 1;
  private factor = new Float64Array(0);
  private readonly pivots: Float64Array;
  private readonly image: Float64Array;
  private readonly forward: Float64Array;
  private readonly touched: Int32Array;

  /** Variables from `curved` on do not appear in the Hessian, which is `curved` × `curved`. */
  constructor(
    private readonly hessian: Float64Array,
    private readonly curved: number,
    private readonly tableau: Tableau,
  ) {
    this.step = new Float64Array(tableau.width);
    this.pivots = new Float64Array(tableau.width);
    this.forward = new Float64Array(tableau.width);
    this.image = new Float64Array(tableau.height);
    this.touched = new Int32Array(tableau.height);
  }

  /** Returns whether the step is Newton's, which ends at the minimum over all the free variables. */
  solve(free: readonly number[], slopes: Float64Array, tolerance: number): boolean {
    const size = free.length;
    if (this.factor.length < size * size) this.factor = new Float64Array(2 * size * size);
    const { factor, pivots, forward, step } = this;
    // LDLᵀ, a row at a time. A row without curvature gives a ray, or if that is level is left out.
    for (let a = 0; a < size; a++) {
      const row = a * size;
      const magnitude = this.reducedRow(free, a);
      let pivot = factor[row + a];
      let slope = slopes[free[a]];
      for (let b = 0; b < a; b++) {
        let entry = factor[row + b];
        for (let c = 0; c < b; c++) entry -= step[c] * factor[b * size + c];
        step[b] = pivots[b] > 0 ? entry : 0;
        factor[row + b] = pivots[b] > 0 ? entry / pivots[b] : 0;
        pivot -= entry * factor[row + b];
        slope -= factor[row + b] * forward[b];
      }
      const flat = pivot <= FLAT * magnitude;
      if (flat && Math.abs(slope) > tolerance) {
        step.fill(0, 0, size);
        step[a] = -Math.sign(slope);
        this.reach = pivot > 1e-3 * FLAT * magnitude ? Math.abs(slope) / pivot : Infinity;
        this.backSubstitute(a + 1, size);
        return false;
      }
      pivots[a] = flat ? 0 : pivot;
      forward[a] = slope;
    }
    for (let a = 0; a < size; a++) step[a] = pivots[a] > 0 ? -forward[a] / pivots[a] : 0;
    this.reach = 1;
    this.backSubstitute(size, size);
    return true;
  }

  private backSubstitute(count: number, size: number): void {
    const { factor, step } = this;
    for (let a = count - 1; a > 0; a--) {
      const value = step[a];
      for (let b = 0; b < a; b++) step[b] -= factor[a * size + b] * value;
    }
  }

  /** Writes row `a` of ZᵀQZ up to its diagonal. Returns the size of the diagonal's terms. */
  private reducedRow(free: readonly number[], a: number): number {
    const { hessian, curved, factor, image, touched } = this;
    const { entries, basics, width, height } = this.tableau;
    const j = free[a];
    let magnitude = j < curved ? hessian[j * curved + j] : 0;
    let count = 0;
    for (let r = 0; r < height; r++) {
      const basic = basics[r];
      const entry = entries[r * width + j];
      if (entry === 0 || basic >= curved) continue;
      touched[count++] = r;
      magnitude += entry * entry * hessian[basic * curved + basic];
    }
    for (let r = 0; r < height; r++) image[r] = this.curvature(basics[r], j, count);
    // The same sums as `curvature`, a term at a time for the whole row.
    const row = a * free.length;
    for (let b = 0; b <= a; b++)
      factor[row + b] = j < curved && free[b] < curved ? hessian[free[b] * curved + j] : 0;
    for (let k = 0; k < count; k++) {
      const basic = basics[touched[k]];
      const entry = entries[touched[k] * width + j];
      for (let b = 0; b <= a; b++)
        if (free[b] < curved) factor[row + b] -= hessian[free[b] * curved + basic] * entry;
    }
    for (let r = 0; r < height; r++)
      for (let b = 0; b <= a; b++) factor[row + b] -= entries[r * width + free[b]] * image[r];
    return magnitude;
  }

  /** Entry `i` of Q times the move that raises free variable `j` by one. */
  private curvature(i: number, j: number, count: number): number {
    const { hessian, curved, touched } = this;
    if (i < 0 || i >= curved) return 0;
    const { entries, basics, width } = this.tableau;
    let value = j < curved ? hessian[i * curved + j] : 0;
    for (let k = 0; k < count; k++) {
      value -= hessian[i * curved + basics[touched[k]]] * entries[touched[k] * width + j];
    }
    return value;
  }
}
