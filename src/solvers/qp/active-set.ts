// A primal active-set method for convex QPs, in reduced-gradient form.
import { addProduct } from "../../math/symmetric.js";
import { ReducedNewton } from "./reduced-newton.js";
import { Tableau } from "./tableau.js";

export type QpStatus = "optimal" | "infeasible" | "unbounded" | "failed";

const OPTIMALITY = 1e-12;
const FEASIBILITY = 1e-9;
// What a unit of infeasibility costs, in gradients. The second is tried before giving up.
const PENALTIES = [1e5, 1e10];

/**
 * Minimises ½xᵀQx + c·x subject to Ax = b and lower ≤ x ≤ upper, for a positive semidefinite Q.
 * Fill in the arrays and call `solve`. It starts from `x`, feasible or not, and takes the variables
 * at their bounds as its working set: leaving the last solution there is the warm start.
 */
export class ActiveSetQp {
  readonly hessian: Float64Array;
  readonly linear: Float64Array;
  readonly rows: Float64Array;
  readonly rhs: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly x: Float64Array;
  iterations = 0;
  // These have one more entry, for an artificial variable that takes up the start's infeasibility.
  private readonly point: Float64Array;
  private readonly floors: Float64Array;
  private readonly ceilings: Float64Array;
  private readonly gradient: Float64Array;
  /** After an optimal solve, the reduced costs: that of a slack is the price of its row. */
  readonly slopes: Float64Array;
  private readonly basicStep: Float64Array;
  private readonly free: number[] = [];
  private readonly tableau: Tableau;
  private readonly newton: ReducedNewton;

  /** Only the first `curved` variables appear in Q. */
  constructor(
    readonly size: number,
    rowCount: number,
    private readonly curved = size,
  ) {
    this.hessian = new Float64Array(curved * curved);
    this.linear = new Float64Array(size);
    this.rows = new Float64Array(rowCount * size);
    this.rhs = new Float64Array(rowCount);
    this.point = new Float64Array(size + 1);
    this.floors = new Float64Array(size + 1);
    this.ceilings = new Float64Array(size + 1).fill(Infinity);
    this.x = this.point.subarray(0, size);
    this.lower = this.floors.subarray(0, size);
    this.upper = this.ceilings.subarray(0, size);
    this.gradient = new Float64Array(size + 1);
    this.slopes = new Float64Array(size + 1);
    this.basicStep = new Float64Array(rowCount);
    this.tableau = new Tableau(rowCount, size + 1);
    this.newton = new ReducedNewton(this.hessian, curved, this.tableau);
  }

  solve(): QpStatus {
    const { point, ceilings, size, free } = this;
    const scale = this.gradientScale();
    if (!Number.isFinite(scale)) return "failed";
    this.begin();
    let tries = 0;
    let settled = false;
    const limit = 100 + 20 * (size + this.rhs.length);
    for (this.iterations = 0; this.iterations < limit; this.iterations++) {
      if (point[size] === 0) ceilings[size] = 0;
      const penalty = ceilings[size] > 0 ? PENALTIES[tries] * scale : 0;
      const tolerance = OPTIMALITY * (scale + penalty);
      this.computeSlopes(penalty);
      if (settled || free.length === 0) {
        // Taking the first candidate instead of the steepest ends any cycling (Bland).
        const entering = this.entering(tolerance, this.iterations > limit / 2);
        if (entering >= 0) free.push(entering);
        else if (penalty === 0) return this.residual() <= 10 * FEASIBILITY ? "optimal" : "failed";
        else if (point[size] <= FEASIBILITY) point[size] = 0;
        else if (++tries === PENALTIES.length) return "infeasible";
        settled = false;
        if (entering < 0) continue;
      }
      const newton = this.newton.solve(free, this.slopes, tolerance / 2);
      const moved = this.move();
      if (moved === "unbounded") return moved;
      settled = newton && moved === "whole";
    }
    return "failed";
  }

  objective(): number {
    const { x, gradient, linear } = this;
    this.computeSlopes(0);
    let total = 0;
    for (let j = 0; j < x.length; j++) total += (x[j] * (gradient[j] + linear[j])) / 2;
    return total;
  }

  private gradientScale(): number {
    const { hessian, linear, curved } = this;
    let scale = Number.MIN_VALUE / Number.EPSILON ** 2;
    for (let j = 0; j < this.size; j++) {
      const slope = Math.abs(linear[j]);
      const curvature = j < curved ? hessian[j * curved + j] : 0;
      if (!(slope <= scale && curvature <= scale)) scale = Math.max(scale, slope, curvature);
    }
    return scale;
  }

  /** The largest error in Ax = b. Each row's own is left in `basicStep`. */
  private residual(): number {
    const { rows, rhs, x, size, basicStep } = this;
    let worst = 0;
    for (let r = 0; r < rhs.length; r++) {
      let missing = rhs[r];
      for (let j = 0; j < size; j++) missing -= rows[r * size + j] * x[j];
      basicStep[r] = missing;
      worst = Math.max(worst, Math.abs(missing));
    }
    return worst;
  }

  private begin(): void {
    const { point, floors, ceilings, size, rows, tableau, free } = this;
    for (let j = 0; j < size; j++)
      if (!(point[j] >= floors[j] && point[j] <= ceilings[j]))
        point[j] = Math.min(ceilings[j], Math.max(floors[j], point[j] || 0));
    const worst = this.residual();
    const { entries, basics } = tableau;
    point[size] = worst > 1e-14 ? worst : 0;
    // Held fixed for the moment, the artificial variable stays out of the basis where it can.
    ceilings[size] = point[size];
    for (let r = 0; r < basics.length; r++) {
      for (let j = 0; j < size; j++) entries[r * (size + 1) + j] = rows[r * size + j];
      entries[r * (size + 1) + size] = point[size] > 0 ? this.basicStep[r] / worst : 0;
    }
    tableau.factor(point, floors, ceilings);
    if (point[size] > 0) ceilings[size] = Infinity;
    let count = 0;
    for (let j = 0; j <= size; j++)
      if (point[j] > floors[j] && point[j] < ceilings[j] && !tableau.isBasic(j)) free[count++] = j;
    // Emptying the array instead would give up its memory at every solve.
    if (count < free.length) free.length = count;
  }

  /** The gradient, and each variable's slope once the basic variables follow it. */
  private computeSlopes(penalty: number): void {
    const { gradient, slopes, hessian, curved, point } = this;
    const { entries, basics, width } = this.tableau;
    gradient.set(this.linear);
    gradient[this.size] = penalty;
    addProduct(gradient, hessian, point, curved);
    slopes.set(gradient);
    for (let r = 0; r < basics.length; r++) {
      const price = basics[r] < 0 ? 0 : gradient[basics[r]];
      if (price === 0) continue;
      for (let j = 0, at = r * width; j < width; j++, at++) slopes[j] -= price * entries[at];
    }
  }

  /** A variable at a bound that the objective pulls away from it, or −1. */
  private entering(tolerance: number, first: boolean): number {
    const { point, floors, ceilings, slopes } = this;
    let best = -1;
    let steepest = tolerance;
    for (let j = 0; j < point.length; j++) {
      if (Math.abs(slopes[j]) <= steepest) continue;
      const room = slopes[j] < 0 ? ceilings[j] - point[j] : point[j] - floors[j];
      if (room <= 0 || this.free.includes(j)) continue;
      if (first) return j;
      best = j;
      steepest = Math.abs(slopes[j]);
    }
    return best;
  }

  /** Follows the direction to its minimum, or to the first bound, which joins the working set. */
  private move(): "whole" | "blocked" | "unbounded" {
    const { free, point, floors, ceilings, basicStep } = this;
    const { entries, basics, width } = this.tableau;
    const { step } = this.newton;
    let largest = 0;
    for (let a = 0; a < free.length; a++) largest = Math.max(largest, Math.abs(step[a]));
    for (let r = 0; r < basics.length; r++) {
      let change = 0;
      for (let a = 0; a < free.length; a++) change -= entries[r * width + free[a]] * step[a];
      basicStep[r] = change;
    }
    const moving = free.length + basics.length;
    let length = this.newton.reach;
    let blocking = -1;
    let blockingStep = 0;
    for (let k = 0; k < moving; k++) {
      const j = k < free.length ? free[k] : basics[k - free.length];
      const change = k < free.length ? step[k] : basicStep[k - free.length];
      if (!(Math.abs(change) > 1e-11 * largest)) continue;
      const room = ((change > 0 ? ceilings[j] : floors[j]) - point[j]) / change;
      if (room < length || (room === length && Math.abs(change) > Math.abs(blockingStep))) {
        length = room;
        blocking = k;
        blockingStep = change;
      }
    }
    if (length === Infinity) return "unbounded";
    for (let k = 0; k < moving; k++) {
      const j = k < free.length ? free[k] : basics[k - free.length];
      const change = k < free.length ? step[k] : basicStep[k - free.length];
      if (k === blocking) point[j] = change > 0 ? ceilings[j] : floors[j];
      else if (j >= 0)
        point[j] = Math.min(ceilings[j], Math.max(floors[j], point[j] + length * change));
    }
    if (blocking < 0) return "whole";
    free.splice(blocking < free.length ? blocking : this.replaceBasic(blocking - free.length), 1);
    return "blocked";
  }

  /** Gives a row to the free variable that makes the steadiest pivot, and returns its place. */
  private replaceBasic(row: number): number {
    const { free, tableau } = this;
    const sizeOf = (a: number) => Math.abs(tableau.entries[row * tableau.width + free[a]]);
    let best = 0;
    for (let a = 1; a < free.length; a++) if (sizeOf(a) > sizeOf(best)) best = a;
    tableau.pivot(row, free[best]);
    return best;
  }
}
