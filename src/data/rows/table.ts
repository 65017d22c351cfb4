// A source as rows of text, whether it is CSV or a workbook.
import { InputError, messageOf } from "../../support/errors.js";
import type { Source } from "../bytes/source.js";
import { type Batch, csvBatches } from "./csv-rows.js";

export interface Table {
  readonly name: string;
  readonly fileName: string;
  /** Can be called again, to read from the start. */
  batches(): AsyncIterable<Batch> | Iterable<Batch>;
}

/** The tables in a source: one for a CSV file, and one for each sheet of a workbook that has numbers. */
export async function tablesOf(source: Source, sheet?: string): Promise<Table[]> {
  const { name, fileName, workbook } = source;
  if (!workbook) return [{ name, fileName, batches: () => csvBatches(source) }];
  const { default: readWorkbook } = await import("read-excel-file/node");
  const sheets = await readWorkbook(workbook).catch((error) => {
    throw new InputError(
      `${name} is a damaged workbook (${messageOf(error)}). Save it again, or as CSV.`,
    );
  });
  const filled = sheets.filter(
    ({ data }) => data.filter((row) => row.some((cell) => /\d/.test(`${cell}`))).length > 1,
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

function cellText(cell: unknown): string {
  if (cell instanceof Date) {
    // A workbook's fractions of a day land a millisecond off.
    const time = new Date(Math.round(cell.getTime() / 10) * 10);
    if (Number.isNaN(time.getTime())) return "#VALUE!";
    return time.getUTCFullYear() < 1900 ? time.toISOString().slice(11, -1) : time.toISOString();
  }
  // With an exponent, 1.234 cannot be taken for a thousand and more.
  if (typeof cell === "number" && !Number.isInteger(cell))
    return /e/.test(`${cell}`) ? `${cell}` : `${cell}e0`;
  return cell === null || cell === undefined ? "" : String(cell);
}
