// Where a table's bytes come from: a file, a folder, an archive or standard input.
import { createReadStream, createWriteStream, readdirSync, rmSync, statSync } from "node:fs";
import { open, readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { pipeline as pipe, Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { codeOf, fileError, InputError, messageOf } from "../../support/errors.js";
import { temporaryPath } from "../prices/row-store.js";

const CHUNK_BYTES = 1 << 16;
// An archive or a workbook has to be unpacked in memory.
const MAX_UNPACKED_BYTES = 256 << 20;
const TABLE_FILE = /\.(csv|tsv|tab|txt|dat|xlsx|xlsm|xls|zip|gz|parquet|parq|pq|parquet\.gzip)$/i;
const NOT_DATA = /^([.~]|__MACOSX|(readme|licen[sc]e|notes?)\.)/i;

/** It can be read more than once. */
export interface Source {
  /** For messages. */
  readonly name: string;
  readonly fileName: string;
  readonly workbook?: Buffer;
  readonly parquet?: Seekable;
  bytes(): AsyncIterable<Buffer>;
}

export interface Seekable {
  readonly byteLength: number;
  slice(start: number, end?: number): ArrayBuffer | Promise<ArrayBuffer>;
}

// A table of text could start with a symbol PAR1.
const isParquet = (head: Buffer) => /^PAR1[^\t\n\r -~]/.test(head.toString("latin1", 0, 5));

export interface Sources {
  readonly files: readonly Source[];
  /** Files in a folder that were passed over, since their names say that they are no tables. */
  readonly skipped: readonly string[];
}

/** Opens `path`, or standard input for "-", for as long as `use` takes. */
export async function withSources<Result>(
  path: string,
  use: (sources: Sources) => Promise<Result>,
): Promise<Result> {
  const stats = path === "-" ? undefined : attempt(path, () => statSync(path));
  if (stats?.isDirectory()) return use(await folderSources(path));
  if (stats?.isFile()) return use({ files: await fileSources(path, path), skipped: [] });
  if (path === "-" && process.stdin.isTTY)
    throw new InputError('"-" reads standard input, but nothing is piped in.');
  // A pipe can be read only once, so it is copied first.
  const name = path === "-" ? "stdin" : path;
  const copy = temporaryPath();
  try {
    await pipeline(
      path === "-" ? process.stdin : createReadStream(path),
      createWriteStream(copy, { mode: 0o600, flags: "wx" }),
    ).catch((error) => {
      throw fileError("read", name, error);
    });
    return await use({ files: await fileSources(copy, name), skipped: [] });
  } finally {
    rmSync(copy, { force: true });
  }
}

function attempt<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw fileError("read", path, error);
  }
}

async function folderSources(folder: string): Promise<Sources> {
  const files: Source[] = [];
  const skipped: string[] = [];
  for (const entry of attempt(folder, () => readdirSync(folder)).sort()) {
    const path = join(folder, entry);
    if (NOT_DATA.test(entry)) continue;
    if (TABLE_FILE.test(entry) && attempt(path, () => statSync(path)).isFile())
      files.push(...(await fileSources(path, path)));
    else skipped.push(entry);
  }
  if (files.length === 0)
    throw new InputError(
      `${folder} holds no price files (.csv, .tsv, .txt, .xlsx, .parquet, .gz or .zip).`,
    );
  return { files, skipped };
}

async function fileSources(path: string, name: string): Promise<Source[]> {
  const magic = Buffer.alloc(5);
  const file = await open(path).catch((error) => {
    throw fileError("read", name, error);
  });
  await file.read(magic, 0, 5, 0).finally(() => file.close());
  if (magic.toString("latin1", 0, 4) === "PK\x03\x04") return zipSources(path, name);
  const gzipped = magic[0] === 0x1f && magic[1] === 0x8b;
  async function* bytes(): AsyncGenerator<Buffer> {
    const raw = createReadStream(path, { highWaterMark: CHUNK_BYTES });
    try {
      yield* gzipped ? pipe(raw, createGunzip({ chunkSize: CHUNK_BYTES }), () => {}) : raw;
    } catch (error) {
      if (!codeOf(error)?.startsWith("Z_")) throw fileError("read", name, error);
      throw new InputError(
        `${name} is a damaged gzip file (${messageOf(error)}). Download it again.`,
      );
    }
  }
  const parquet = isParquet(magic)
    ? await (await import("hyparquet")).asyncBufferFromFile(path)
    : undefined;
  return [{ name, fileName: basename(name), parquet, bytes }];
}

async function zipSources(path: string, name: string): Promise<Source[]> {
  const tooLarge = new InputError(
    `${name} unpacks to over ${MAX_UNPACKED_BYTES >> 20} MB. Unzip it, or save it as CSV.`,
  );
  if (statSync(path).size > MAX_UNPACKED_BYTES) throw tooLarge;
  const zip = await readFile(path);
  const { unzipSync } = await import("fflate");
  let size = 0;
  let isWorkbook = false;
  let entries: Record<string, Uint8Array>;
  try {
    entries = unzipSync(zip, {
      filter(entry) {
        size += entry.originalSize;
        if (size > MAX_UNPACKED_BYTES) throw tooLarge;
        isWorkbook ||= entry.name === "xl/workbook.xml";
        return /\.(csv|tsv|txt|parquet)$/i.test(entry.name) && !NOT_DATA.test(basename(entry.name));
      },
    });
  } catch (error) {
    throw error === tooLarge
      ? error
      : new InputError(`${name} is a damaged workbook or zip file (${messageOf(error)}).`);
  }
  if (isWorkbook) return [{ ...memorySource(name, zip), workbook: zip }];
  const names = Object.keys(entries).sort();
  if (names.length === 0)
    throw new InputError(
      `${name} is neither an .xlsx workbook nor a zip of CSV files. Save it as one.`,
    );
  return names.map((entry) => memorySource(`${name}/${entry}`, Buffer.from(entries[entry])));
}

export function memorySource(name: string, content: Buffer): Source {
  function* chunks() {
    for (let at = 0; at < content.length; at += CHUNK_BYTES)
      yield content.subarray(at, at + CHUNK_BYTES);
  }
  const slice = (start: number, end?: number) =>
    new Uint8Array(content.subarray(start, end)).buffer;
  const parquet = isParquet(content) ? { byteLength: content.length, slice } : undefined;
  return { name, fileName: basename(name), parquet, bytes: () => Readable.from(chunks()) };
}
