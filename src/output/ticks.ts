// The marks on an axis, for pages and figures alike.
import type { Axis } from "./page.js";

export function tick(value: number | null, unit: Axis["unit"]): string {
  if (value === null) return "";
  const shown = Number((unit === "percent" ? 100 * value : value).toPrecision(7));
  const extreme = shown !== 0 && (Math.abs(shown) >= 1e6 || Math.abs(shown) < 1e-4);
  return (
    (extreme ? shown.toExponential().replace("e+", "e") : `${shown}`) +
    (unit === "percent" ? "%" : "")
  );
}

/** Round numbers that spread evenly on a log scale, whether it spans 1% or 18 decades. */
export function logTicks(low: number, high: number): number[] {
  const decades = Math.log10(high / low);
  if (decades < 1) {
    const rough = (high - low) / 6;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * ([1, 2, 5].find((multiple) => multiple * power >= rough) ?? 10);
    return Array.from({ length: 8 }, (_, k) => (Math.ceil(low / step) + k) * step).filter(
      (value) => value <= high,
    );
  }
  const ticks: number[] = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power++) {
    if (power % Math.ceil(decades / 7) !== 0) continue;
    ticks.push(...(decades < 3 ? [1, 2, 5] : [1]).map((multiple) => multiple * 10 ** power));
  }
  return ticks.filter((value) => value >= low && value <= high);
}
