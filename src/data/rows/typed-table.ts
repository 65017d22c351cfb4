// A source whose cells have types (Parquet, Arrow or MATLAB) as one table of text.
import { InputError } from "../../support/errors.js";
import { Buffer } from "../bytes/buffers.node.js";
import type { Source } from "../bytes/source.js";
import { type Frame, frameBatches } from "./frame.js";
import { type Part, partitionedFrame } from "./partitioned.js";

const EXTENSION =
  /(\.(snappy|zstd|gz|lz4))?\.(parquet|parq|pq|feather|ftr|arrows?|ipc|mat)(\.gzip|\.gz)?$/i;

async function contentOf(source: Source): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  for await (const chunk of source.bytes()) chunks.push(chunk);
  // A copy, since Arrow's numbers have to be aligned in memory.
  return new Uint8Array(Buffer.concat(chunks));
}

async function frameOf(source: Source): Promise<Frame> {
  const { name, parquet, partitions } = source;
  if (partitions) {
    const parts: Part[] = [];
    for (const part of partitions)
      parts.push({ frame: await frameOf(part.source), keys: part.keys });
    return partitionedFrame(parts);
  }
  if (parquet) return (await import("./parquet.js")).parquetFrame(name, parquet);
  return (await import("./arrow.js")).arrowFrame(name, await contentOf(source));
}

export async function typedTable(source: Source, sheet?: string) {
  const { name, format } = source;
  const fileName = source.fileName.replace(EXTENSION, "");
  if (format === "hdf5")
    throw new InputError(
      `${name} is an HDF5 file, such as MATLAB writes with -v7.3, which cannot be read. Save it again with save(..., '-v7'), or as Parquet or CSV.`,
    );
  if (format === "feather-1")
    throw new InputError(
      `${name} is in the first version of Feather, which cannot be read. Write it again with today's pandas or arrow, or as Parquet.`,
    );
  if (format === "matlab") {
    const rows = (await import("./matlab.js")).matlabRows(name, await contentOf(source), sheet);
    return { name, fileName, batches: () => [{ rows, line: 1, delimiter: "" }] };
  }
  const frame = await frameOf(source);
  return { name, fileName, batches: () => frameBatches(frame) };
}
