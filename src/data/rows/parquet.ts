// A Parquet file as rows of text, one row group at a time.
import { type FileMetaData, parquetMetadataAsync, parquetRead, parquetSchema } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { InputError, messageOf } from "../../support/errors.js";
import type { Seekable, Source } from "../bytes/source.js";
import type { Batch, Row } from "./csv-rows.js";
import { columnsOf, headerOf } from "./parquet-columns.js";

const BATCH_CELLS = 1 << 14;
// The first batch has to show the layout, however wide the rows are.
const MIN_BATCH_ROWS = 64;

export async function parquetTable({ name, fileName }: Source, file: Seekable) {
  const damaged = (error: unknown) => {
    throw new InputError(
      `${name} is a damaged or encrypted Parquet file (${messageOf(error)}). Write it again, or as CSV.`,
    );
  };
  const metadata = await parquetMetadataAsync(file).catch(damaged);
  const fields = parquetSchema(metadata).children.map(({ element }) => element);
  const pandas = metadata.key_value_metadata?.find(({ key }) => key === "pandas")?.value;
  const { columns, levels } = columnsOf(fields, pandas);
  const size = Math.max(MIN_BATCH_ROWS, Math.ceil(BATCH_CELLS / columns.length));

  async function* batches(): AsyncGenerator<Batch> {
    let rows: Row[] = headerOf(columns, levels);
    let [line, start] = [1, 0];
    for (const group of metadata.row_groups) {
      const count = Number(group.num_rows);
      if (count === 0) continue;
      const read = await readGroup(file, metadata, start, count).catch(damaged);
      const cells = columns.map((column) => read.get(column.name) ?? damaged(`no ${column.name}`));
      for (let r = 0; r < count; r++) {
        rows.push(columns.map(({ text }, c) => text(cells[c][r])));
        if (rows.length < size) continue;
        yield { rows, line, delimiter: "" };
        [line, rows] = [line + rows.length, []];
      }
      start += count;
    }
    if (rows.length > 0) yield { rows, line, delimiter: "" };
  }
  return {
    name,
    fileName: fileName.replace(/(\.(snappy|zstd|gz))?\.(parquet|parq|pq)(\.gzip|\.gz)?$/i, ""),
    batches,
  };
}

async function readGroup(file: Seekable, metadata: FileMetaData, start: number, count: number) {
  const columns = new Map<string, unknown[]>();
  await parquetRead({
    file,
    metadata,
    compressors,
    rowStart: start,
    rowEnd: start + count,
    onChunk({ columnName, columnData, rowStart }) {
      const cells = columns.get(columnName) ?? new Array<unknown>(count);
      columns.set(columnName, cells);
      for (let r = 0; r < columnData.length; r++) cells[rowStart - start + r] = columnData[r];
    },
  });
  return columns;
}
