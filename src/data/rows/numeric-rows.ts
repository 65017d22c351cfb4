// The fast lane for the commonest large file: a date, and then nothing but plain prices. Making a
// string of every cell is what a CSV parser's time goes on, so these digits are read where they lie.
import { Buffer } from "../bytes/buffers.node.js";
import type { Batch } from "./csv-rows.js";
import { EXACT_DIGITS, POWERS } from "./numbers.js";

const NEWLINE = 10;
const POINT = 46;
const ZERO = 48;

export interface NumericRows {
  readonly stamps: readonly string[];
  /** Row after row; NaN for an empty cell. It is overwritten by the next batch. */
  readonly prices: Float64Array;
}

let buffer = new Float64Array(0);

/** Undefined if any row is otherwise, in any way: the parser then takes the whole batch. */
export function numericRows(
  { unquoted: text, delimiter }: Batch,
  count: number,
): NumericRows | undefined {
  if (text === undefined) return undefined;
  if (buffer.length < text.length) buffer = new Float64Array(text.length);
  const prices = buffer;
  const bytes = Buffer.from(text);
  if (bytes.length !== text.length) return undefined;
  const separator = delimiter.charCodeAt(0);
  const stamps: string[] = [];
  let filled = 0;
  for (let at = 0; at < bytes.length; ) {
    const line = at;
    while (bytes[at] !== separator && bytes[at] !== NEWLINE) at++;
    stamps.push(bytes.toString("latin1", line, at));
    if (bytes[at++] === NEWLINE) return undefined;
    for (let left = count; left > 0; left--) {
      const start = at;
      let digits = 0;
      let point = -1;
      for (let code = bytes[at]; code !== (left > 1 ? separator : NEWLINE); code = bytes[++at]) {
        if (code >= ZERO && code <= ZERO + 9) digits = digits * 10 + (code - ZERO);
        else if (code === POINT && point < 0) point = at;
        else return undefined;
      }
      if (at === start) prices[filled++] = Number.NaN;
      else if (digits === 0 || at - start > 100) return undefined;
      else if (at - start > EXACT_DIGITS)
        prices[filled++] = Number.parseFloat(text.slice(start, at));
      else prices[filled++] = point < 0 ? digits : digits / POWERS[at - 1 - point];
      at++;
    }
  }
  return { stamps, prices };
}
