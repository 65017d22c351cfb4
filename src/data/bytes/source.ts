// A table's bytes, plain or packed, wherever they came from.
import { InputError, messageOf, OperationError } from "../../support/errors.js";
import { Buffer, gunzip } from "./buffers.node.js";
import { joinPartitions, type Partition } from "./partitions.js";

export const CHUNK_BYTES = 1 << 16;
// An archive or a workbook has to be unpacked in memory.
const MAX_UNPACKED_BYTES = 256 << 20;
export const NOT_DATA = /^([.~]|__MACOSX|(readme|licen[sc]e|notes?)\.)/i;

/** It can be read more than once. */
export interface Source {
  /** For messages. */
  readonly name: string;
  readonly fileName: string;
  readonly workbook?: Buffer;
  readonly parquet?: Seekable;
  readonly format?: (typeof SIGNATURES)[number][0];
  /** Of a table that is stored in many files: each, with the columns that its folders' names hold. */
  readonly partitions?: readonly Partition<Source>[];
  bytes(): AsyncIterable<Buffer>;
}

export interface Seekable {
  readonly byteLength: number;
  slice(start: number, end?: number): ArrayBuffer | Promise<ArrayBuffer>;
}

// A table of text could start with a symbol PAR1.
export const isParquet = (head: Buffer) => /^PAR1[^\t\n\r -~]/.test(head.toString("latin1", 0, 5));

const SIGNATURES = [
  ["arrow", /^(ARROW1\0\0|\xff{4}...\0)/s],
  ["feather-1", /^FEA1\0/],
  ["matlab", /^MATLAB 5\.0 MAT-file/],
  ["hdf5", /^(MATLAB 7\.3 MAT-file|\x89HDF\r\n)/],
] as const;

/** Enough of a file to tell its format. */
export const HEAD_BYTES = 20;

export function formatOf(head: Buffer): Source["format"] {
  const start = head.toString("latin1", 0, HEAD_BYTES);
  return SIGNATURES.find(([, signature]) => signature.test(start))?.[0];
}

export interface Sources {
  readonly files: readonly Source[];
  /** Files in a folder that were passed over, since their names say that they are no tables. */
  readonly skipped: readonly string[];
}

export const isZip = (head: Buffer) => head.toString("latin1", 0, 4) === "PK\x03\x04";
export const isGzip = (head: Buffer) => head[0] === 0x1f && head[1] === 0x8b;

const basename = (name: string) => name.replace(/^.*[\\/]/s, "");

/** The sources in the bytes of a file: one, or one for each table in an archive. */
export async function sourcesIn(name: string, bytes: Uint8Array): Promise<Source[]> {
  const content = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (isZip(content)) return zipSources(name, content);
  const source = memorySource(name, content);
  return [isGzip(content) ? { ...source, bytes: () => gunzipped(name, source.bytes()) } : source];
}

export async function* gunzipped(
  name: string,
  chunks: AsyncIterable<Buffer>,
): AsyncGenerator<Buffer> {
  try {
    yield* gunzip(chunks, CHUNK_BYTES);
  } catch (error) {
    if (error instanceof InputError || error instanceof OperationError) throw error;
    throw new InputError(
      `${name} is a damaged gzip file (${messageOf(error)}). Download it again.`,
    );
  }
}

export function requireUnpackable(name: string, bytes: number): void {
  if (bytes > MAX_UNPACKED_BYTES)
    throw new InputError(
      `${name} unpacks to over ${MAX_UNPACKED_BYTES >> 20} MB. Unzip it, or save it as CSV.`,
    );
}

async function zipSources(name: string, zip: Buffer): Promise<Source[]> {
  const { unzipSync } = await import("fflate");
  let size = 0;
  let isWorkbook = false;
  let entries: Record<string, Uint8Array>;
  try {
    entries = unzipSync(zip, {
      filter(entry) {
        size += entry.originalSize;
        requireUnpackable(name, size);
        isWorkbook ||= entry.name === "xl/workbook.xml";
        return (
          /\.(csv|tsv|txt|parquet|feather|arrow)$/i.test(entry.name) &&
          !NOT_DATA.test(basename(entry.name))
        );
      },
    });
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(`${name} is a damaged workbook or zip file (${messageOf(error)}).`);
  }
  if (isWorkbook) return [{ ...memorySource(name, zip), workbook: zip }];
  const names = Object.keys(entries).sort();
  if (names.length === 0)
    throw new InputError(
      `${name} is neither an .xlsx workbook nor a zip of CSV files. Save it as one.`,
    );
  return joinPartitions(
    name,
    names.map((entry) => memorySource(`${name}/${entry}`, Buffer.from(entries[entry]))),
  );
}

export function memorySource(name: string, content: Buffer): Source {
  async function* chunks() {
    for (let at = 0; at < content.length; at += CHUNK_BYTES)
      yield content.subarray(at, at + CHUNK_BYTES);
  }
  const slice = (start: number, end?: number) =>
    new Uint8Array(content.subarray(start, end)).buffer;
  const parquet = isParquet(content) ? { byteLength: content.length, slice } : undefined;
  return { name, fileName: basename(name), parquet, format: formatOf(content), bytes: chunks };
}
