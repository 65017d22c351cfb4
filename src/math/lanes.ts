// lanes.as.ts in JavaScript, for where WebAssembly cannot start, as under "ulimit -v". The results
// are the same to the bit, and slower.
import { wider } from "./vector.js";

type Two = readonly [number, number];

let memory = new Float64Array(0);

/** The one memory of all kernels, with at least so many doubles. */
export function room(doubles: number): Float64Array {
  if (doubles > memory.length) memory = wider(memory, Math.ceil(1.1 * doubles));
  return memory;
}

export function set(vector: number, i: number, value: number): void {
  memory[vector + i] = value;
}

export function setTwo(vector: number, i: number, value: Two): void {
  memory[vector + i] = value[0];
  memory[vector + i + 1] = value[1];
}

export const get = (vector: number, i: number) => memory[vector + i];
export const getTwo = (vector: number, i: number): Two => [get(vector, i), get(vector, i + 1)];
export const getTwice = (vector: number, i: number) => twice(get(vector, i));
export const twice = (value: number): Two => [value, value];
export const plus = (a: Two, b: Two): Two => [a[0] + b[0], a[1] + b[1]];
export const minus = (a: Two, b: Two): Two => [a[0] - b[0], a[1] - b[1]];
export const times = (a: Two, b: Two): Two => [a[0] * b[0], a[1] * b[1]];
export const over = (a: Two, b: Two): Two => [a[0] / b[0], a[1] / b[1]];
export const larger = (a: Two, b: Two): Two => [Math.max(a[0], b[0]), Math.max(a[1], b[1])];
export const magnitude = (a: Two): Two => [Math.abs(a[0]), Math.abs(a[1])];
export const largestLane = (value: Two) => Math.max(value[0], value[1]);
export const sumOfLanes = (value: Two) => value[0] + value[1];

export function ifAbove(a: Two, b: Two, value: Two): Two {
  return [a[0] > b[0] ? value[0] : 0, a[1] > b[1] ? value[1] : 0];
}

export function ifAtLeast(a: Two, b: Two, value: Two): Two {
  return [a[0] >= b[0] ? value[0] : 0, a[1] >= b[1] ? value[1] : 0];
}
