// A source as rows of text, whether it is CSV, a workbook or a file of typed columns.
import { InputError, messageOf } from "../../support/errors.js";
import type { Decoding } from "../bytes/decode.js";
import type { Source } from "../bytes/source.js";
import { cellText } from "./cell-text.js";
import { type Batch, csvBatches } from "./csv-rows.js";

export interface Table {
  readonly name: string;
  readonly fileName: string;
  /** Known once text beyond ASCII has been read. */
  readonly encoding?: string;
  /** Can be called again, to read from the start. */
  batches(): AsyncIterable<Batch> | Iterable<Batch>;
}

export interface TableOptions {
  /** Of text files, in place of the one detected. */
  readonly encoding?: string;
  /** Also the sheets with hardly any numbers. */
  readonly everySheet?: boolean;
}

/** @internal The tables in a source: one for a CSV file, and one for each sheet of a workbook that has numbers. */
export async function tablesOf(
  source: Source,
  sheet?: string,
  { encoding, everySheet }: TableOptions = {},
): Promise<Table[]> {
  const { name, fileName, workbook, parquet, format } = source;
  if (parquet || format)
    return [await (await import("./typed-table.js")).typedTable(source, sheet)];
  if (!workbook) {
    const decoding: Decoding = {
      given:
        encoding === undefined
          ? undefined
          : (await import("../bytes/encoding.js")).encodingNamed(encoding),
    };
    return [
      {
        name,
        fileName,
        get encoding() {
          return decoding.given ?? decoding.found;
        },
        batches: () => csvBatches(source, decoding),
      },
    ];
  }
  const { sheetsOf } = await import("./workbook.js");
  const sheets = await sheetsOf(workbook).catch((error) => {
    throw new InputError(
      `${name} is a damaged workbook (${messageOf(error)}). Save it again, or as CSV.`,
    );
  });
  const filled = sheets.filter(
    ({ data }) =>
      data.filter((row) => row.some((cell) => /\d/.test(`${cell}`))).length > (everySheet ? 0 : 1),
  );
  const chosen =
    sheet === undefined
      ? filled.length > 0
        ? filled
        : sheets.slice(0, 1)
      : sheets.filter((entry) => entry.sheet === sheet);
  if (chosen.length === 0)
    throw new InputError(
      `${name} has no sheet "${sheet}". It has ${sheets.map((entry) => entry.sheet).join(", ")}.`,
    );
  return chosen.map(({ sheet: title, data }) => ({
    name: chosen.length > 1 ? `${name}, sheet ${title}` : name,
    fileName: chosen.length > 1 ? title : fileName,
    batches: () => [{ rows: data.map((row) => row.map(cellText)), line: 1, delimiter: "" }],
  }));
}
