// Numbers and text as a person reads them. Nothing here depends on the machine's locale.

type Figure = number | null | undefined;

const UNDEFINED = "–";

const scientific = (value: number) => value.toExponential(2).replace("e+", "e");

/** Four significant figures, from 1e-18 to 1e18. */
export function figure(value: Figure): string {
  if (value === null || value === undefined || !Number.isFinite(value)) return UNDEFINED;
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size >= 1e6 || size < 1e-3) return scientific(value);
  return size >= 999.95 ? grouped(value, 0) : value.toPrecision(4);
}

export function money(value: Figure): string {
  const size = Math.abs(value ?? 0);
  return size >= 10 && size < 1e9 ? grouped(value ?? 0, 2) : figure(value);
}

export function fixed(value: Figure, digits = 2): string {
  if (value === null || value === undefined) return UNDEFINED;
  return Math.abs(value) >= 1e4
    ? scientific(value)
    : value.toFixed(digits).replace(/^-(?=[0.]+$)/, "");
}

export function percent(value: Figure, digits = 1): string {
  return value === null || value === undefined ? UNDEFINED : `${fixed(100 * value, digits)}%`;
}

/** A rate with as many digits as it has. */
export function rate(value: number): string {
  return `${Number((100 * value).toPrecision(3))}%`;
}

export function grouped(value: number, digits = 0): string {
  const [whole, fraction] = value.toFixed(digits).split(".");
  return whole.replace(/\B(?=(\d{3})+$)/g, ",") + (fraction ? `.${fraction}` : "");
}

export function plural(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** Shows control characters instead of letting a terminal obey them. */
export function printable(text: string): string {
  return text.replace(
    /(?!\n)\p{Cc}/gu,
    (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

export function quantityText(quantity: number): string {
  return Number.isInteger(quantity) && Math.abs(quantity) < 1e15
    ? grouped(quantity)
    : String(Number(quantity.toPrecision(7)));
}

/** A growth as the gain or loss that it is. */
export function change(growth: number): string {
  return growth >= 100 ? `×${figure(growth)}` : `${growth > 1 ? "+" : ""}${percent(growth - 1, 2)}`;
}

/** A length of time, to the precision of a glance. */
export function span(ms: number): string {
  const seconds = Math.max(0, Math.round(ms / 1000));
  if (seconds < 120) return `${seconds} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return seconds < 172_800
    ? `${Math.round(seconds / 3600)} h`
    : `${Math.round(seconds / 86_400)} days`;
}
