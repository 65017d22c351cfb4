// A Parquet file, one row group at a time.
import {
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type SchemaElement,
} from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { InputError, messageOf } from "../../support/errors.js";
import { Buffer } from "../bytes/buffers.node.js";
import type { Seekable } from "../bytes/source.js";
import type { Frame, RowGroup } from "./frame.js";
import { columnsOf, type Field } from "./frame-columns.js";

function fieldOf(element: SchemaElement, zone: string | undefined): Field {
  const { name, type, converted_type: converted, logical_type: logical } = element;
  const clock = logical?.type === "TIME" ? logical.unit : /^TIME_(.*)/.exec(converted ?? "")?.[1];
  return {
    name,
    zone,
    isDay: converted === "DATE" || logical?.type === "DATE",
    isSingle: type === "FLOAT",
    clockPerMs: (clock && (clock === "NANOS" ? 1e6 : clock === "MICROS" ? 1e3 : 1)) || undefined,
    // The library scales only decimals that carry the older of the two marks.
    scale: logical?.type === "DECIMAL" && !converted ? logical.scale : undefined,
  };
}

const isTimestamp = ({ type, converted_type: converted, logical_type: logical }: SchemaElement) =>
  type === "INT96" || (logical?.type ?? converted)?.startsWith("TIMESTAMP");

/** Parquet itself keeps times in UTC, and their zones are in Arrow's schema. */
async function zonesIn(schema: string | undefined) {
  if (!schema) return undefined;
  const { fieldsIn } = await import("./arrow.js");
  const fields = fieldsIn(new Uint8Array(Buffer.from(schema, "base64")));
  return new Map(fields.map(({ name, zone }) => [name, zone]));
}

export async function parquetFrame(name: string, file: Seekable): Promise<Frame> {
  const damaged = (error: unknown) => {
    throw new InputError(
      `${name} is a damaged or encrypted Parquet file (${messageOf(error)}). Write it again, or as CSV.`,
    );
  };
  const metadata = await parquetMetadataAsync(file).catch(damaged);
  const noted = (wanted: string) =>
    metadata.key_value_metadata?.find(({ key }) => key === wanted)?.value;
  const elements = parquetSchema(metadata).children.map(({ element }) => element);
  const zones = elements.some(isTimestamp)
    ? await zonesIn(noted("ARROW:schema")).catch(damaged)
    : undefined;
  const fields = elements.map((element) => fieldOf(element, zones?.get(element.name)));
  const { columns, levels } = columnsOf(name, fields, noted("pandas"));

  async function* groups(): AsyncGenerator<RowGroup> {
    let start = 0;
    for (const group of metadata.row_groups) {
      const count = Number(group.num_rows);
      if (count === 0) continue;
      const read = await readGroup(file, metadata, start, count).catch(damaged);
      const cells = columns.map((column) => read.get(column.name) ?? damaged(`no ${column.name}`));
      yield { count, row: (r) => columns.map(({ text }, c) => text(cells[c][r])) };
      start += count;
    }
  }
  return { columns, levels, groups };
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
