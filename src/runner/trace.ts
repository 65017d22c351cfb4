import { sumOfSizes } from "../engine/account/books.js";
import type { Allocation, Step } from "../engine/step.js";

const MAX_POINTS = 800;

/** One or more periods, summed up. */
export interface TracePoint {
  period: number;
  time: number | null;
  periods: number;
  /** At the end. */
  wealth: number;
  paidIn: number;
  growth: number;
  market: number;
  costs: number;
  /** The worst along the way. */
  drawdown: number;
  /** Sums, to be divided by `periods`. */
  turnover: number;
  gross: number;
  weights: Float32Array;
}

export type TracedStep = Pick<Step, "closed"> & { readonly opened: Pick<Allocation, "weights"> };

/** A run's course for charts, in bounded memory: points merge in pairs as the run grows. */
export class Trace {
  points: TracePoint[] = [];
  private stride = 1;
  private peak = 1;
  private held: readonly number[] | undefined;

  add({ closed, opened }: TracedStep): void {
    const last = this.points.at(-1);
    const growth = (last?.growth ?? 1) * closed.periodReturn;
    this.peak = Math.max(this.peak, growth);
    const weights = this.held ?? opened.weights;
    const point: TracePoint = {
      period: closed.period,
      time: closed.time,
      periods: 1,
      wealth: closed.wealth,
      paidIn: last ? last.paidIn + closed.deposit : closed.wealth,
      growth,
      market: (last?.market ?? 1) * closed.marketReturn,
      costs: (last?.costs ?? 0) + closed.costs,
      drawdown: 1 - growth / this.peak,
      turnover: closed.turnover,
      gross: sumOfSizes(weights),
      weights: Float32Array.from(weights),
    };
    this.held = opened.weights;
    // The first point is the start of the run, and stays by itself.
    if (last && last.period > 0 && last.periods < this.stride) {
      this.points[this.points.length - 1] = merge(last, point);
    } else if (this.points.push(point) > MAX_POINTS) this.halve();
  }

  private halve(): void {
    const { points } = this;
    this.points = [points[0]];
    for (let k = 1; k < points.length; k += 2) this.points.push(merge(points[k], points[k + 1]));
    this.stride *= 2;
  }
}

/** The periods again, with `size` points merged into each. */
export function coarsen(points: readonly TracePoint[], size: number): TracePoint[] {
  const merged: TracePoint[] = [];
  for (let k = 1; k < points.length; k += size) {
    merged.push(
      points
        .slice(k, k + size)
        .map((point): TracePoint => ({ ...point, weights: point.weights.slice() }))
        .reduce(merge),
    );
  }
  return merged;
}

function merge(earlier: TracePoint, later: TracePoint): TracePoint {
  later.periods += earlier.periods;
  later.turnover += earlier.turnover;
  later.gross += earlier.gross;
  later.drawdown = Math.max(earlier.drawdown, later.drawdown);
  for (let i = 0; i < later.weights.length; i++) later.weights[i] += earlier.weights[i];
  return later;
}
