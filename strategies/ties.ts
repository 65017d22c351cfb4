// Rounding must not decide anything.

/** Values this close are equal, and a vector this short is zero. */
export const TIE = 1e-10;

/** The index of the first value that ties with the highest. */
export function best(values: Float64Array): number {
  let highest = -Infinity;
  for (let i = 0; i < values.length; i++) if (values[i] > highest) highest = values[i];
  let first = 0;
  while (values[first] < highest - TIE) first++;
  return first;
}

/** Whether a vector with this squared length points anywhere. */
export const hasDirection = (squares: number): boolean => squares > TIE * TIE;
