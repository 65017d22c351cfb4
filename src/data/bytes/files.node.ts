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
import { isPartitionFolder, joinPartitions, WRITERS_MARK } from "./partitions.js";
import {
  CHUNK_BYTES,
  formatOf,
  gunzipped,
  HEAD_BYTES,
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

const TABLE_FILE =
  /\.(csv|tsv|tab|txt|dat|xlsx|xlsm|xls|zip|gz|parquet|parq|pq|parquet\.gzip|feather|ftr|arrows?|ipc)$/i;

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
    if (NOT_DATA.test(entry) || WRITERS_MARK.test(entry)) continue;
    if (isPartitionFolder(entry) && attempt(path, () => statSync(path)).isDirectory())
      files.push(...(await partitionSources(path, skipped)));
    else if (TABLE_FILE.test(entry) && attempt(path, () => statSync(path)).isFile())
      files.push(...(await fileSources(path, path)));
    else skipped.push(entry);
  }
  if (files.length === 0)
    throw new InputError(
      `${folder} holds no price files (.csv, .tsv, .txt, .xlsx, .parquet, .feather, .gz or .zip).`,
    );
  return { files: joinPartitions(join(folder), files), skipped };
}

/** The Parquet and Arrow files under a folder named key=value. The rest are added to `skipped`. */
async function partitionSources(folder: string, skipped: string[]): Promise<Source[]> {
  const files: Source[] = [];
  for (const entry of attempt(folder, () => readdirSync(folder))) {
    const path = join(folder, entry);
    if (NOT_DATA.test(entry) || WRITERS_MARK.test(entry)) continue;
    const stats = attempt(path, () => statSync(path));
    const [file] = stats.isFile() ? await fileSources(path, path) : [];
    // A damaged partition must not be passed over, or its rows would be missing.
    if (file?.parquet || file?.format === "arrow") files.push(file);
    else if (file && /\.(parquet|feather|arrow)$/i.test(entry))
      throw new InputError(`${path} is empty or damaged. Write it again, or move it away.`);
    else if (stats.isDirectory() && isPartitionFolder(entry))
      files.push(...(await partitionSources(path, skipped)));
    else skipped.push(join(basename(folder), entry));
  }
  return files;
}

async function fileSources(path: string, name: string): Promise<Source[]> {
  const magic = Buffer.alloc(HEAD_BYTES);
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
  return [{ name, fileName: basename(name), parquet, format: formatOf(magic), bytes }];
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
