// All that a kernel may use, so that it can also run on lanes.ts.
// Memory is one row of doubles, and a vector is known by where it starts.

function get(vector: usize, i: usize): f64 {
  return load<f64>(8 * vector + 8 * i);
}

function set(vector: usize, i: usize, value: f64): void {
  store<f64>(8 * vector + 8 * i, value);
}

/** Entries i and i + 1. */
function getTwo(vector: usize, i: usize): v128 {
  return v128.load(8 * vector + 8 * i);
}

function setTwo(vector: usize, i: usize, value: v128): void {
  v128.store(8 * vector + 8 * i, value);
}

/** Entry i, in both lanes. */
function getTwice(vector: usize, i: usize): v128 {
  return v128.load64_splat(8 * vector + 8 * i);
}

function twice(value: f64): v128 {
  return f64x2.splat(value);
}

function plus(a: v128, b: v128): v128 {
  return f64x2.add(a, b);
}

function minus(a: v128, b: v128): v128 {
  return f64x2.sub(a, b);
}

function times(a: v128, b: v128): v128 {
  return f64x2.mul(a, b);
}

function over(a: v128, b: v128): v128 {
  return f64x2.div(a, b);
}

function larger(a: v128, b: v128): v128 {
  return f64x2.max(a, b);
}

function magnitude(a: v128): v128 {
  return f64x2.abs(a);
}

/** In each lane, `value` if a > b, and otherwise 0. */
function ifAbove(a: v128, b: v128, value: v128): v128 {
  return v128.and(f64x2.gt(a, b), value);
}

function ifAtLeast(a: v128, b: v128, value: v128): v128 {
  return v128.and(f64x2.ge(a, b), value);
}

function largestLane(value: v128): f64 {
  return max(f64x2.extract_lane(value, 0), f64x2.extract_lane(value, 1));
}

function sumOfLanes(value: v128): f64 {
  return f64x2.extract_lane(value, 0) + f64x2.extract_lane(value, 1);
}
