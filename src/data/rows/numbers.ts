// Numbers as people write them, and which decimal mark a column uses.
import { clean } from "./cells.js";

export type DecimalMark = "." | ",";

const MISSING = /^(|null|nan|none|nil|<na>|#?n[/.]?a\.?( n\/a)?|#nv|\.|[-–—]+)$/i;
const CURRENCY =
  /^(?:[A-Z]{0,2}\p{Sc}|[A-Z]{3}(?=\s)|kr\.?|Fr\.)\s*|\s*(?:\p{Sc}|(?<=\s)[A-Z]{3}|kr\.?|zł)$/gu;
const PLAIN = /^\d+\.\d+$/;
// The commonest cells that are no numbers: dates and words.
const NO_NUMBER = /^(?:\d+[-/]\d|[a-z]*$)/i;
const SCIENTIFIC = /^[-+]?\d+\.?\d*e[-+]?\d+$/i;
// Groups are of three digits, or in India of two before the last.
const patternFor = (mark: string, group: string) =>
  new RegExp(
    `^[-+]?(?:\\d+|[1-9]\\d{0,2}(?:[${group}\\s'’]\\d{3})+|[1-9]\\d?(?:,\\d\\d)+,\\d{3}(?!,)|(?=[${mark}]\\d))(?:[${mark}]\\d*)?(?:e[-+]?\\d+)?$`,
    "i",
  );
const PATTERNS = { ".": patternFor(".", ","), ",": patternFor(",", ".") };
/** Up to this many digits, they and their power of ten are exact, so the quotient is correctly rounded. */
export const EXACT_DIGITS = 15;
export const POWERS: Float64Array = Float64Array.from({ length: 16 }, (_, k) => Number(`1e${k}`));

export function isMissing(cell: string): boolean {
  const first = cell.charCodeAt(0);
  return !(first >= 48 && first <= 57) && MISSING.test(clean(cell));
}

/** The value of a cell, or NaN if it is no number with this decimal mark. */
export function readNumber(cell: string, mark: DecimalMark): number {
  const markCode = mark === "." ? 46 : 44;
  const { length } = cell;
  if (length > EXACT_DIGITS || length === 0)
    return mark === "." && PLAIN.test(cell) ? Number(cell) : readDressed(cell, mark);
  let digits = 0;
  let decimals = 0;
  for (let k = 0; k < length; k++) {
    const code = cell.charCodeAt(k);
    if (code >= 48 && code <= 57) digits = digits * 10 + (code - 48);
    else if (code === markCode && decimals === 0 && k > 0 && k < length - 1)
      decimals = length - 1 - k;
    else return readDressed(cell, mark);
  }
  return digits / POWERS[decimals];
}

/** With signs, exponents, currencies or thousands separators. */
function readDressed(cell: string, mark: DecimalMark): number {
  if (cell.length > 400 || NO_NUMBER.test(cell)) return Number.NaN;
  const text = clean(cell)
    .replace(/[０-９，．]/g, (wide) => wide.normalize("NFKC"))
    .replace("−", "-")
    .replace(/^\((.*)\)$/, "-$1")
    .replace(/^-(\p{Sc})/u, "$1-")
    .replace(CURRENCY, "");
  if (SCIENTIFIC.test(text)) return Number(text);
  if (!PATTERNS[mark].test(text)) return Number.NaN;
  const [whole, fraction = ""] = text.split(mark);
  return Number(`${whole.replace(/[.,\s'’]/g, "")}${fraction && `.${fraction}`}`);
}

export const isNumber = (cell: string) =>
  !Number.isNaN(readNumber(cell, ".")) || !Number.isNaN(readNumber(cell, ","));

/** Watches cells until one of them can be read with only one mark. */
export class DecimalSurvey {
  mark: DecimalMark | undefined;
  /** A cell that has a different value with each mark. */
  ambiguous: string | undefined;

  see(cell: string, delimiter: string): void {
    if (this.mark || !/[.,]/.test(cell)) return;
    const [point, comma] = [readNumber(cell, "."), readNumber(cell, ",")];
    if (Number.isNaN(point) !== Number.isNaN(comma)) this.mark = Number.isNaN(comma) ? "." : ",";
    // Whoever separates cells with commas writes 1.234 for a little more than one.
    else if (point !== comma && !Number.isNaN(point) && !(delimiter === "," && cell.includes(".")))
      this.ambiguous ??= clean(cell);
  }
}
