// The sheets of an .xlsx workbook.
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import readWorkbook from "read-excel-file/universal";
import { DAY_MS } from "../../support/time.js";

const SETTINGS = "xl/workbook.xml";
const FROM_1904 = /\bdate1904\s*=\s*["']\s*(true|1)\s*["']/i;
const [DAY_ZERO_1904, DAY_ZERO_1900] = [Date.UTC(1904, 0, 1), Date.UTC(1899, 11, 30)];

/** A time of day alone falls on day zero, and is known by a day zero before 1900. */
function withUsualDayZero(cell: unknown): unknown {
  const time = cell instanceof Date ? cell.getTime() - DAY_ZERO_1904 : -1;
  return time >= 0 && time < DAY_MS ? new Date(DAY_ZERO_1900 + time) : cell;
}

export async function sheetsOf(zip: Uint8Array): Promise<{ sheet: string; data: unknown[][] }[]> {
  const settings = strFromU8(unzipSync(zip, { filter: ({ name }) => name === SETTINGS })[SETTINGS]);
  if (!FROM_1904.test(settings)) return readWorkbook(new Uint8Array(zip).buffer);
  // The library knows the 1904 date system only when it is declared as "1".
  const declared = strToU8(settings.replace(FROM_1904, 'date1904="1"'));
  const mended = zipSync({ ...unzipSync(zip), [SETTINGS]: declared }, { level: 0 });
  const sheets = await readWorkbook(new Uint8Array(mended).buffer);
  return sheets.map(({ sheet, data }) => ({
    sheet,
    data: data.map((row) => row.map(withUsualDayZero)),
  }));
}
