import { addScaled, dot } from "./vector.js";

/** Orthonormal coordinates for a few points among many dimensions. Distances are unchanged. */
export class Span {
  /** Of each point, measured from the origin. */
  readonly coordinates: readonly Float64Array[];
  private readonly axes: readonly Float64Array[];

  constructor(count: number, width: number) {
    this.coordinates = Array.from({ length: count }, () => new Float64Array(count));
    this.axes = Array.from({ length: count }, () => new Float64Array(width));
  }

  /** Modified Gram–Schmidt. A point that adds no direction gets an axis of zeros. */
  fit(points: readonly Float64Array[], origin: Float64Array): void {
    const { axes, coordinates } = this;
    for (let k = 0; k < axes.length; k++) {
      const axis = axes[k];
      const point = points[k];
      for (let i = 0; i < axis.length; i++) axis[i] = point[i] - origin[i];
      for (let before = 0; before < k; before++) {
        coordinates[k][before] = dot(axis, axes[before]);
        addScaled(axis, axes[before], -coordinates[k][before]);
      }
      const length = Math.sqrt(dot(axis, axis));
      coordinates[k][k] = length;
      const scale = length > 0 ? 1 / length : 0;
      for (let i = 0; i < axis.length; i++) axis[i] *= scale;
    }
  }

  /** Moves `origin` to the place that has these coordinates. */
  move(origin: Float64Array, place: Float64Array): void {
    for (let k = 0; k < place.length; k++) addScaled(origin, this.axes[k], place[k]);
  }
}
