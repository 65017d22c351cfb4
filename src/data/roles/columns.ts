// A table's columns while their roles are being settled.
import { InputError } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import type { Row } from "../rows/csv-rows.js";
import { DecimalSurvey, isMissing, readNumber } from "../rows/numbers.js";
import { wordOf } from "../rows/vocabulary.js";

export const LAYOUTS = ["wide", "long", "single", "pairs", "transposed"] as const;

export interface RoleOptions {
  readonly priceColumn?: string;
  readonly dateColumn?: string;
  readonly symbolColumn?: string;
  readonly layout?: (typeof LAYOUTS)[number];
  readonly input?: "prices" | "relatives" | "returns" | "percent";
  /** A file of splits and dividends, which says that the prices are to stay as traded. */
  readonly actions?: string;
  /** The length of the bars that are made of the rows. */
  readonly periodMs?: number;
  /** Hears each table's columns before they are given their roles, so also if it is refused. */
  onColumns?(table: string, columns: readonly Column[]): void;
}

export type Role = "date" | "symbol" | "price" | "field" | "ignored";

/** Columns that can show a close to be raw. Some vendors have one factor for splits and another for dividends. */
export const MOVE_USES = ["previousClose", "fraction", "percent"] as const;
export const FACTOR_USES = ["factor", "secondFactor"] as const;
export const EVIDENCE_USES = [...MOVE_USES, ...FACTOR_USES];
export type MoveUse = (typeof MOVE_USES)[number];
export type EvidenceUse = (typeof EVIDENCE_USES)[number];

export type FieldUse = "volume" | "return" | "close" | "adjustedClose" | EvidenceUse;

export class Column {
  role: Role | undefined;
  why = "";
  /** The asset that it is a price or a field of, where its heading or its file says. */
  symbol: string | undefined;
  /** What it is of that asset, where the heading has the symbol too. */
  field: string | undefined;
  /** A field that is read beside the price. */
  use: FieldUse | undefined;
  /** Which price of its bar it is, where the content shows that. */
  level: "open" | "high" | "low" | "close" | undefined;
  private present: string[] | undefined;
  private text: boolean | undefined;
  private parsed: Float64Array | undefined;

  constructor(
    readonly index: number,
    readonly heading: string,
    /** From the first rows of data. */
    readonly cells: readonly string[],
  ) {}

  /** For messages. */
  get name(): string {
    return this.heading ? `"${this.heading}"` : `column ${this.index + 1}`;
  }

  get filled(): string[] {
    this.present ??= this.cells.filter((cell) => !isMissing(cell));
    return this.present;
  }

  /** NaN where a cell is no number. A percent sign is passed over. */
  get values(): Float64Array {
    if (this.parsed) return this.parsed;
    const survey = new DecimalSurvey();
    const cells = this.cells.map((cell) =>
      cell[cell.length - 1] === "%" ? cell.slice(0, -1) : cell,
    );
    for (const cell of cells) survey.see(cell, "");
    this.parsed = new Float64Array(cells.map((cell) => readNumber(cell, survey.mark ?? ".")));
    return this.parsed;
  }

  /** Whether most of what it holds is not numbers. One bad cell is a fault, to be named by its line. */
  get isText(): boolean {
    if (this.text !== undefined) return this.text;
    const { values } = this;
    let numbers = 0;
    for (let r = 0; r < values.length; r++) if (!Number.isNaN(values[r])) numbers++;
    this.text = numbers < this.cells.length && numbers < this.filled.length / 2;
    return this.text;
  }

  /** Whether at least this share of its filled cells pass. */
  mostly(test: (cell: string) => boolean, share = 0.5): boolean {
    const { filled } = this;
    const needed = share * filled.length;
    let passed = 0;
    for (let r = 0; passed < needed && passed + filled.length - r >= needed; r++)
      if (test(filled[r])) passed++;
    return filled.length > 0 && passed >= needed;
  }

  assign(role: Role, why: string, symbol?: string): this {
    [this.role, this.why, this.symbol] = [role, why, symbol];
    return this;
  }
}

export const columnsOf = (header: Row | undefined, sample: readonly Row[], width: number) =>
  Array.from(
    { length: width },
    (_, c) =>
      new Column(
        c,
        header?.[c] ?? "",
        sample.map((row) => row[c] ?? ""),
      ),
  );

export const unsettled = (columns: readonly Column[]) => columns.filter(({ role }) => !role);

export const namesOf = (columns: readonly Column[]) =>
  columns
    .slice(0, 8)
    .map(({ name }) => name)
    .join(", ") + (columns.length > 8 ? " and others" : "");

/** The headings that a flag's text names: exactly, or else but for letter case and punctuation. */
export function matching(headings: readonly string[], text: string): number[] {
  const same = (test: (heading: string) => boolean) =>
    [...headings.keys()].filter((k) => test(headings[k]));
  const fold = (name: string) => name.normalize("NFKC").toLowerCase().trim();
  const loose = wordOf(text) !== "" && !/[)）]$/.test(text);
  return (
    [
      same((heading) => heading === text),
      same((heading) => fold(heading) === fold(text)),
      same((heading) => loose && wordOf(heading) === wordOf(text)),
    ].find((found) => found.length > 0) ?? []
  );
}

/** The columns that a flag names, by heading or by number from 1, with commas between several. */
export function named(
  table: string,
  columns: readonly Column[],
  text: string,
  flag: string,
): Column[] {
  const headings = columns.map(({ heading }) => heading);
  const find = (name: string) => {
    const found = matching(headings, name).map((k) => columns[k]);
    return found.length > 0 ? found : columns.filter(({ index }) => `${index + 1}` === name.trim());
  };
  const parts = find(text).length > 0 ? [text] : text.split(",");
  return parts.flatMap((part) => {
    const found = find(part);
    if (found.length === 0)
      throw new InputError(
        `${table} has no column "${part}" for ${flag}.${suggest(part, headings)}`,
      );
    if (new Set(found.map(({ heading }) => heading)).size > 1)
      throw new InputError(
        `${table}: ${flag} ${part} could be ${namesOf(found)}. Write the heading in full.`,
      );
    return found;
  });
}

export const doubt = (
  table: string,
  what: string,
  flags = "--price-column, or give --layout wide if each column is an asset",
) =>
  new InputError(
    `${table}: ${what}. Name the right column with ${flags}. "trimtab data inspect" shows the columns.`,
  );
