// Sources on disk: a file, a folder or standard input. Also temporary files.

import { randomUUID } from "node:crypto";
import {
  closeSync,
  createReadStream,
  createWriteStream,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  rmSync,
  statSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { readFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { fileError, InputError } from "../../support/errors.js";
import { standardInput } from "../../support/host.node.js";
import {
  CHUNK_BYTES,
  gunzipped,
  isGzip,
  isParquet,
  isZip,
  memorySource,
  NOT_DATA,
  requireUnpackable,
  type Source,
  type Sources,
  sourcesIn,
} from "./source.js";

const TABLE_FILE = /\.(csv|tsv|tab|txt|dat|xlsx|xlsm|xls|zip|gz|parquet|parq|pq|parquet\.gzip)$/i;

const temporaryPath = () => join(tmpdir(), `trimtab-${randomUUID()}`);

/** Opens `path`, or standard input for "-", for as long as `use` takes. */
export async function withSources<Result>(
  path: string,
  use: (sources: Sources) => Promise<Result>,
): Promise<Result> {
  const stats = path === "-" ? undefined : attempt(path, () => statSync(path));
  if (stats?.isDirectory()) return use(await folderSources(path));
  if (stats?.isFile()) return use({ files: await fileSources(path, path), skipped: [] });
  if (path === "-" && standardInput.open().isTTY)
    throw new InputError('"-" reads standard input, but nothing is piped in.');
  // A pipe can be read only once, so it is copied first.
  const name = path === "-" ? "stdin" : path;
  const copy = temporaryPath();
  try {
    await pipeline(
      path === "-" ? standardInput.open() : createReadStream(path),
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
  attempt(name, () => {
    const file = openSync(path, "r");
    try {
      readSync(file, magic, 0, magic.length, 0);
    } finally {
      closeSync(file);
    }
  });
  if (isZip(magic)) {
    requireUnpackable(name, statSync(path).size);
    return sourcesIn(name, await readFile(path));
  }
  async function* raw(): AsyncGenerator<Buffer> {
    try {
      // For a small file, setting up a stream costs more than reading it.
      yield* statSync(path).size < 16 * CHUNK_BYTES
        ? memorySource(name, readFileSync(path)).bytes()
        : createReadStream(path, { highWaterMark: CHUNK_BYTES });
    } catch (error) {
      throw fileError("read", name, error);
    }
  }
  const parquet = isParquet(magic)
    ? await (await import("hyparquet")).asyncBufferFromFile(path)
    : undefined;
  const bytes = isGzip(magic) ? () => gunzipped(name, raw()) : raw;
  return [{ name, fileName: basename(name), parquet, bytes }];
}

export interface ScratchFile {
  /** Returns where in the file the cells went. */
  append(cells: Float64Array): number;
  read(into: Float64Array, position: number): void;
}

const unclosed = new FinalizationRegistry<number>((descriptor) => closeSync(descriptor));

export function openScratchFile(): ScratchFile | undefined {
  function writing<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      throw fileError("write a temporary file in", tmpdir(), error);
    }
  }
  const path = temporaryPath();
  const descriptor = writing(() => openSync(path, "wx+", 0o600));
  // Without a name, the file goes away with the process, however that ends.
  writing(() => unlinkSync(path));
  let size = 0;
  const file: ScratchFile = {
    append(cells) {
      writing(() => writeFileSync(descriptor, cells));
      size += cells.byteLength;
      return size - cells.byteLength;
    },
    read: (into, position) => readSync(descriptor, into, 0, into.byteLength, position),
  };
  unclosed.register(file, descriptor);
  return file;
}
