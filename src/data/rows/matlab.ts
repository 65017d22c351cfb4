// A matrix of a MATLAB file as rows of text, with the dates and symbols that are saved beside it.
import { InputError, messageOf } from "../../support/errors.js";
import { type Variable, variablesIn } from "../bytes/mat-file.js";
import { numberText, shortestSingle } from "./cell-text.js";
import type { Row } from "./csv-rows.js";
import { isDateWord } from "./vocabulary.js";

// MATLAB's datenum counts days from the year 0.
const [DAY_1800, DAY_1970, DAY_2100] = [657_438, 719_529, 767_011];

const lengthOf = ({ texts, numbers, rows, columns }: Variable) =>
  texts?.length ?? (numbers && Math.min(rows, columns) === 1 ? numbers.length : 0);
const parentOf = ({ name }: Variable) => name.replace(/[^.]*$/, "");

function isDatenums(numbers: Float64Array | undefined): boolean {
  if (!numbers?.every((day) => day >= DAY_1800 && day < DAY_2100)) return false;
  const steps = numbers.subarray(1).map((day, k) => day - numbers[k]);
  return steps.some(Boolean) && (steps.every((s) => s >= 0) || steps.every((s) => s <= 0));
}

const isDates = (variable: Variable) =>
  lengthOf(variable) > 1 &&
  (isDateWord(variable.name.slice(parentOf(variable).length)) || isDatenums(variable.numbers));

function columnText(numbers: Float64Array, mayBeDates: boolean, isSingle?: boolean): string[] {
  const dateText = (day: number) =>
    new Date(1000 * Math.round((day - DAY_1970) * 86_400)).toISOString();
  if (mayBeDates && isDatenums(numbers)) return Array.from(numbers, dateText);
  return Array.from(numbers, (number) => numberText(isSingle ? shortestSingle(number) : number));
}

function chosenAmong(name: string, variables: readonly Variable[], sheet?: string): Variable {
  const matrices = variables.filter(({ numbers }) => numbers && numbers.length > 1);
  const fitting = matrices.filter((matrix) =>
    sheet === undefined ? !isDates(matrix) : matrix.name === sheet,
  );
  if (fitting.length === 1) return fitting[0];
  const list = matrices.map((m) => `${m.name} (${m.rows} × ${m.columns})`).join(", ");
  if (fitting.length > 1)
    throw new InputError(`${name} has several matrices: ${list}. Choose one with --sheet.`);
  if (sheet !== undefined && list)
    throw new InputError(`${name} has no matrix "${sheet}". It has ${list}.`);
  throw new InputError(
    `${name} has no full matrix of real numbers in two dimensions. Save the prices as one, or write a table with writetable.`,
  );
}

export function matlabRows(name: string, bytes: Uint8Array, sheet?: string): Row[] {
  let variables: Variable[];
  try {
    variables = variablesIn(bytes);
  } catch (error) {
    throw new InputError(
      `${name} is a damaged MATLAB file (${messageOf(error)}). Save it again, or as CSV.`,
    );
  }
  const matrix = chosenAmong(name, variables, sheet);
  const { numbers = new Float64Array(), isSingle } = matrix;
  const height = lengthOf(matrix) || matrix.rows;
  const columns = Array.from({ length: numbers.length / height }, (_, c) =>
    columnText(numbers.subarray(c * height, (c + 1) * height), c === 0, isSingle),
  );
  const beside = variables.filter((v) => v !== matrix && parentOf(v) === parentOf(matrix));
  const only = (found: readonly Variable[]) => (found.length === 1 ? found[0] : undefined);
  const dates = only(beside.filter((v) => isDates(v) && lengthOf(v) === height));
  if (!dates && beside.some((v) => isDates(v) && lengthOf(v) === columns.length))
    throw new InputError(
      `${name}: ${matrix.name} has a column for each date. Save it transposed, with a row for each.`,
    );
  const symbols = only(
    beside.filter((v) => !isDates(v) && columns.length > 1 && v.texts?.length === columns.length),
  )?.texts;
  if (dates)
    columns.unshift(dates.numbers ? columnText(dates.numbers, true) : [...(dates.texts ?? [])]);
  const rows = Array.from({ length: height }, (_, r) => columns.map((cells) => cells[r]));
  return symbols ? [[...(dates ? ["Date"] : []), ...symbols], ...rows] : rows;
}
