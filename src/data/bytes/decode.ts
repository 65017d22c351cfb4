// Bytes to text, whatever the encoding and the line ends.
import { InputError } from "../../support/errors.js";
import { Buffer, isAscii, isUtf8 } from "./buffers.node.js";
import type { Source } from "./source.js";

/** Kept from one reading of a source to the next, so that its encoding is decided once. */
export interface Decoding {
  readonly given?: string;
  found?: string;
}

const isWide = (encoding = "") => /^(utf-?(16|32)|ucs)/.test(encoding);

export const MAX_LINE_BYTES = 2 << 20;

const [LF, CR] = [10, 13];
const WIDE_MARKS = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
];
const OTHER_FORMATS: [RegExp, string][] = [
  [
    /^\s*<(!doctype|html|head|body|script|meta|!--)/i,
    "a web page, not prices. The download may need a sign-in",
  ],
  [/^\s*<\?xml/i, "XML, not a table. Save it as CSV or .xlsx"],
  [/^\s*(\{\s*"|\[\s*[[{])/, "JSON, not a table. Convert it to CSV"],
  [/^ÐÏ.à/s, "an old or encrypted Excel workbook. Save it as .xlsx or CSV"],
  [/^%PDF/, "a PDF, not a table. Export the prices as CSV"],
  [/^PAR1\p{Cc}/u, "a gzipped Parquet file. Unpack it"],
  [/^SQLite format 3/, 'a database. "trimtab export DB bars" gets the prices out of a journal'],
];

export const tooLong = (name: string) =>
  new InputError(
    `${name} has a line of over ${MAX_LINE_BYTES >> 20} MB, or a quote that is never closed. It is not a table of prices.`,
  );

function wideEncoding(head: Buffer): string | undefined {
  const start = head.toString("hex", 0, 4);
  const marked = WIDE_MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  // Without a mark, UTF-16 still shows as a zero beside every digit.
  const sample = head.subarray(0, 2000);
  if (!sample.includes(0)) return undefined;
  const [even, odd] = [0, 1].map(
    (parity) => sample.filter((byte, at) => byte === 0 && at % 2 === parity).length,
  );
  if (Math.max(even, odd) < sample.length / 4 || Math.min(even, odd) > sample.length / 20)
    return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

/** The source's bytes, in UTF-8 if they came in UTF-16 or UTF-32. */
async function* narrowed(source: Source, decoding: Decoding): AsyncGenerator<Buffer> {
  let decoder: { write(bytes: Buffer): string } | null | undefined;
  for await (const chunk of source.bytes()) {
    if (decoder === undefined) {
      const { given } = decoding;
      const encoding = given ? (isWide(given) ? given : undefined) : wideEncoding(chunk);
      decoding.found ??= encoding;
      decoder = encoding
        ? (await import("./encoding.js")).iconv.getDecoder(encoding as "utf-16le")
        : null;
    }
    yield decoder ? Buffer.from(decoder.write(chunk)) : chunk;
  }
}

async function decode(lines: Buffer, source: Source, decoding: Decoding): Promise<string> {
  if (lines.includes(0))
    throw new InputError(`${source.name} is not a text file. Save the prices as CSV or .xlsx.`);
  const text = isAscii(lines)
    ? lines.toString("latin1")
    : (await beyondAscii(lines, source, decoding)).replaceAll("\ufeff", "");
  return text.includes("\r") ? text.replace(/\r+\n|\r/g, "\n") : text;
}

async function beyondAscii(lines: Buffer, source: Source, decoding: Decoding): Promise<string> {
  const { given } = decoding;
  if (isWide(given ?? decoding.found)) return lines.toString();
  if (!given && (decoding.found ?? "utf-8") === "utf-8" && isUtf8(lines)) {
    decoding.found = "utf-8";
    return lines.toString();
  }
  const { detectEncoding, iconv, WESTERN } = await import("./encoding.js");
  if (given) {
    const text = iconv.decode(lines, given as "utf8");
    if (!text.includes("\ufffd")) return text;
    throw new InputError(`${source.name} is not in ${given}. Name another encoding, or none.`);
  }
  decoding.found ??= await detectEncoding(source);
  if (decoding.found !== "utf-8") return iconv.decode(lines, decoding.found as "utf8");
  // Lines that an older program added.
  return lines.toString("latin1").replace(/[^\r\n]+/g, (line) => {
    const bytes = Buffer.from(line, "latin1");
    return isUtf8(bytes) ? bytes.toString() : iconv.decode(bytes, WESTERN);
  });
}

function refuseOtherFormats(head: Buffer, name: string): void {
  const start = head.toString("latin1", 0, 1000).replace(/^ï»¿/, "");
  const format = OTHER_FORMATS.find(([pattern]) => pattern.test(start));
  if (format) throw new InputError(`${name} is ${format[1]}.`);
}

/** Pieces of text, each of whole lines that end in "\n". */
export async function* textOf(source: Source, decoding: Decoding = {}): AsyncGenerator<string> {
  let rest: Buffer | undefined;
  for await (const chunk of narrowed(source, decoding)) {
    if (!rest) refuseOtherFormats(chunk, source.name);
    const bytes: Buffer = rest?.length ? Buffer.concat([rest, chunk]) : chunk;
    // A final CR may be half of a CRLF, so it waits.
    const end = bytes.lastIndexOf(LF) + 1 || bytes.subarray(0, -1).lastIndexOf(CR) + 1;
    rest = bytes.subarray(end);
    if (rest.length > MAX_LINE_BYTES) throw tooLong(source.name);
    if (end > 0) yield decode(bytes.subarray(0, end), source, decoding);
  }
  // DOS ended its files with Ctrl-Z.
  if (rest?.length)
    yield `${(await decode(rest, source, decoding)).replace("\x1a", "").replace(/\n$/, "")}\n`;
}
