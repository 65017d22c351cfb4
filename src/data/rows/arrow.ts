// A Feather or Arrow file or stream.
import {
  CompressionType,
  type DataType,
  getCompressionCodec,
  Precision,
  setCompressionCodec,
  Type,
  tableFromIPC,
} from "@uwdata/flechette";
import { decompressZstd } from "hyparquet-compressors";
import lz4 from "lz4js";
import { InputError, messageOf } from "../../support/errors.js";
import type { Frame } from "./frame.js";
import { columnsOf, type Field } from "./frame-columns.js";

function register(type: 0 | 1, unpack: (bytes: Uint8Array, size: number) => Uint8Array): void {
  setCompressionCodec(type, {
    decode(bytes, size) {
      const unpacked = unpack(bytes, size);
      if (unpacked.length !== size) throw new Error("a compressed column is cut short");
      // Numbers have to be aligned in memory.
      return unpacked.byteOffset % 8 === 0 ? unpacked : unpacked.slice();
    },
    encode() {
      throw new Error("Arrow files are only read.");
    },
  });
}

// The library's codecs are shared with the program that imports us, whose own are left in place.
if (!getCompressionCodec(CompressionType.LZ4_FRAME))
  register(CompressionType.LZ4_FRAME, (bytes, size) => lz4.decompress(bytes, size));
if (!getCompressionCodec(CompressionType.ZSTD))
  register(CompressionType.ZSTD, (bytes) => decompressZstd(bytes));

function fieldOf(name: string, type: DataType): Field {
  switch (type.typeId) {
    case Type.Dictionary:
      return fieldOf(name, type.dictionary);
    case Type.Timestamp:
      return { name, zone: type.timezone ?? undefined };
    case Type.Date:
      return { name, isDay: true };
    case Type.Time:
      return { name, clockPerMs: 1000 ** (type.unit - 1) };
    default:
      return { name, isSingle: type.typeId === Type.Float && type.precision === Precision.SINGLE };
  }
}

/** The fields of the Arrow schema that a Parquet file may carry. */
export const fieldsIn = (schema: Uint8Array): Field[] =>
  tableFromIPC(schema).schema.fields.map(({ name, type }) => fieldOf(name, type));

export function arrowFrame(name: string, bytes: Uint8Array): Frame {
  function decoded() {
    try {
      const table = tableFromIPC(bytes, { useDate: true, useBigInt: true });
      if (table.numCols === 0) throw new Error("it has no columns");
      return table;
    } catch (error) {
      throw new InputError(
        `${name} is a damaged Feather or Arrow file (${messageOf(error)}). Write it again, or as Parquet or CSV.`,
      );
    }
  }
  const table = decoded();
  const { fields, metadata } = table.schema;
  const { columns, levels } = columnsOf(
    name,
    fields.map((field) => fieldOf(field.name, field.type)),
    metadata?.get("pandas"),
  );
  const cells = columns.map(({ position }) => table.getChildAt(position));
  const row = (r: number) => columns.map(({ text }, c) => text(cells[c].at(r)));
  return { columns, levels, groups: () => [{ count: table.numRows, row }] };
}
