// Making a string of every cell is what a CSV parser's time goes on. So in text without quotes,
// plain numbers are read where they lie, and cells that nobody wants are stepped over.
import { Buffer } from "../bytes/buffers.node.js";
import type { Row } from "./csv-rows.js";
import { type DecimalMark, EXACT_DIGITS, POWERS } from "./numbers.js";

const NEWLINE = 10;
const POINT = 46;
const ZERO = 48;
const MAX_DIGITS = 100;

/** What is wanted of a column. Zero is nothing. */
export const AS_TEXT = 1;
export const AS_NUMBER = 2;

let scratch = Buffer.alloc(0);

/** Only one can be in use at a time, since they share a buffer. */
export class LineReader {
  /** For each column wanted as a number: its value if it is plain and positive, and otherwise NaN. */
  readonly numbers: Float64Array;
  /** The cells wanted as text, and those that are NaN in `numbers`. The others are stale. */
  readonly cells: Row;
  private readonly bytes: Uint8Array;
  private readonly separator: number;
  private readonly mark: number;
  private start = 0;
  private end = 0;

  constructor(
    private readonly text: string,
    private readonly delimiter: string,
    mark: DecimalMark,
    private readonly wanted: Uint8Array,
  ) {
    // A byte for each character, so that a place in one is the same place in the other.
    if (scratch.length < text.length) scratch = Buffer.alloc(2 * text.length);
    scratch.write(
      /[\u0100-\uffff]/.test(text) ? text.replace(/[\u0100-\uffff]/g, "\0") : text,
      "latin1",
    );
    this.bytes = scratch;
    this.separator = delimiter.charCodeAt(0);
    this.mark = mark.charCodeAt(0);
    this.numbers = new Float64Array(wanted.length);
    this.cells = Array.from(wanted, () => "");
  }

  get done(): boolean {
    return this.end >= this.text.length;
  }

  /** Every cell of the line last read. */
  whole(): Row {
    return this.text.slice(this.start, this.end - 1).split(this.delimiter);
  }

  /** Reads a line. False if it has too few or too many cells: only `whole` then holds. */
  next(): boolean {
    const { text, bytes, separator, mark, wanted, numbers, cells } = this;
    let at = this.end;
    let code = separator;
    let column = 0;
    this.start = at;
    for (; column < wanted.length && code === separator; column++, at++) {
      const from = at;
      let asText = wanted[column] === AS_TEXT;
      code = bytes[at];
      if (wanted[column] === AS_NUMBER) {
        let digits = 0;
        let point = -1;
        for (; ; code = bytes[++at]) {
          if (code >= ZERO && code <= ZERO + 9) digits = digits * 10 + (code - ZERO);
          else if (code === mark && code !== separator && point < 0 && at > from) point = at;
          else break;
        }
        const plain = digits > 0 && point !== at - 1 && (code === separator || code === NEWLINE);
        if (plain && at - from <= EXACT_DIGITS)
          numbers[column] = point < 0 ? digits : digits / POWERS[at - 1 - point];
        else if (plain && mark === POINT && at - from < MAX_DIGITS)
          numbers[column] = Number.parseFloat(text.slice(from, at));
        else {
          numbers[column] = Number.NaN;
          asText = true;
        }
      }
      while (code !== separator && code !== NEWLINE) code = bytes[++at];
      if (asText) cells[column] = text.slice(from, at);
    }
    this.end = code === NEWLINE ? at : text.indexOf("\n", at) + 1;
    return code === NEWLINE && column === wanted.length;
  }
}
