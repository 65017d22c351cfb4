// The variables of a MAT-file of level 5, which MATLAB writes with -v6 and -v7.
// The one library for this on npm is under the GPL, so it cannot go into our bundles.
import { unzlibSync } from "fflate";

export interface Variable {
  /** A field of a struct is named like "market.close". */
  readonly name: string;
  readonly rows: number;
  readonly columns: number;
  /** Of a real matrix, column after column. */
  readonly numbers?: Float64Array;
  readonly isSingle?: boolean;
  /** Of rows of characters, or of a cell array of them. */
  readonly texts?: readonly string[];
}

interface Element {
  readonly type: number;
  readonly data: Uint8Array;
}

const HEADER_BYTES = 128;
const [MATRIX, COMPRESSED, UTF8] = [14, 15, 16];
const [CELL, STRUCT, CHAR, DOUBLE, SINGLE, UINT64, OBJECT] = [1, 2, 4, 6, 7, 15, 17];
const COMPLEX_OR_LOGICAL = 0xa00;
// A matrix of doubles may be stored in any type that holds its values.
const STORAGE = new Map([
  [1, ["getInt8", 1]],
  [2, ["getUint8", 1]],
  [3, ["getInt16", 2]],
  [4, ["getUint16", 2]],
  [5, ["getInt32", 4]],
  [6, ["getUint32", 4]],
  [7, ["getFloat32", 4]],
  [9, ["getFloat64", 8]],
  [12, ["getBigInt64", 8]],
  [13, ["getBigUint64", 8]],
  [17, ["getUint16", 2]],
  [18, ["getUint32", 4]],
] as [number, [Extract<keyof DataView, `get${string}`>, number]][]);

const viewOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
const utf8 = (bytes: Uint8Array) => new TextDecoder().decode(bytes);

/** Throws if the file is damaged. */
export function variablesIn(file: Uint8Array): Variable[] {
  const little = utf8(file.subarray(HEADER_BYTES - 2, HEADER_BYTES)) === "IM";

  function* elementsIn(bytes: Uint8Array): Generator<Element> {
    const view = viewOf(bytes);
    for (let at = 0; at < bytes.length; ) {
      const tag = view.getUint32(at, little);
      // Up to four bytes of data share eight bytes with their tag.
      const small = tag >>> 16;
      const type = tag & 0xffff;
      const [start, size] = small ? [at + 4, small] : [at + 8, view.getUint32(at + 4, little)];
      if (start + size > bytes.length) throw new Error("it is cut short");
      const data = bytes.subarray(start, start + size);
      if (type === COMPRESSED) yield* elementsIn(unzlibSync(data));
      else yield { type, data };
      at = type === COMPRESSED ? start + size : at + 8 * Math.ceil((start + size - at) / 8);
    }
  }

  function numbersIn({ type, data }: Element): Float64Array {
    const storage = STORAGE.get(type);
    if (!storage) throw new Error(`it has data of an unknown type, ${type}`);
    const [view, [get, size]] = [viewOf(data), storage];
    return new Float64Array(data.length / size).map((_, k) => Number(view[get](k * size, little)));
  }

  function variablesOf({ type, data }: Element, given?: string): Variable[] {
    if (type !== MATRIX) throw new Error(`it has a variable of an unknown type, ${type}`);
    if (data.length === 0) return [];
    const [flagged, sized, named, ...content] = elementsIn(data);
    const [flags] = numbersIn(flagged);
    const kind = flags & 0xff;
    // An object, such as a timetable, has its name in place of a size.
    if (kind === OBJECT) return [{ name: given ?? utf8(sized.data), rows: 0, columns: 0 }];
    const name = given ?? utf8(named.data);
    const [rows, columns, ...deeper] = numbersIn(sized);
    const bare = { name, rows, columns };
    if (deeper.some((size) => size !== 1) || flags & COMPLEX_OR_LOGICAL) return [bare];
    if (kind >= DOUBLE && kind <= UINT64) {
      const numbers = numbersIn(content[0]);
      if (numbers.length !== rows * columns) throw new Error(`${name} is cut short`);
      return [{ ...bare, numbers, isSingle: kind === SINGLE }];
    }
    if (kind === CHAR && content[0]?.data.length) {
      const [stored] = content;
      const letters =
        stored.type === UTF8
          ? [...utf8(stored.data)]
          : Array.from(numbersIn(stored), (code) => String.fromCodePoint(code));
      const texts: string[] = [];
      for (const [k, letter] of letters.entries())
        texts[k % rows] = (texts[k % rows] ?? "") + letter;
      return [{ ...bare, texts: texts.map((text) => text.trim()) }];
    }
    if (kind === CELL) {
      const texts = content.map((cell) => variablesOf(cell, name)[0]?.texts?.[0] ?? "");
      return [texts.every(Boolean) ? { ...bare, texts } : bare];
    }
    if (kind !== STRUCT || rows * columns !== 1) return [bare];
    const [length, fields, ...values] = content;
    const [width] = numbersIn(length);
    return values.flatMap((value, k) => {
      const [field] = utf8(fields.data.subarray(k * width, (k + 1) * width)).split("\0");
      return variablesOf(value, `${name}.${field}`);
    });
  }

  // What has no name is MATLAB's own store of objects.
  return [...elementsIn(file.subarray(HEADER_BYTES))]
    .flatMap((element) => variablesOf(element))
    .filter(({ name }) => name !== "");
}
