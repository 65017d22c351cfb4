// Rows that are checked as they are read. From format 3 on, every table ends in two columns: `serial`,
// the row's place from 1, and `checksum`. The table `sizes` says how many rows each other table has.
// So a row that is changed, lost, doubled or out of place is found without reading any far from it.
import { crc32 } from "node:zlib";
import type { Database, Statement } from "better-sqlite3";
import { InputError } from "../support/errors.js";

export type Cell = number | string | Buffer | null;

/** Each table's primary key, whose columns come first. Rows are added in the order of their keys. */
const KEYS = {
  run: ["id"],
  state: ["id"],
  warmup: ["number"],
  steps: ["period"],
  orders: ["period", "number"],
  alerts: ["id"],
  delivered: ["id"],
  corrections: ["id"],
  replaced: ["id"],
};
export type TableName = keyof typeof KEYS;

export const damaged = (path: string, detail: string) =>
  new InputError(`${path} is damaged (${detail}). Restore it from a copy.`);

/** By the number of cells. Allocating one for each row took longer than its checksum. */
const shapes: Float64Array[] = [];
const seeds = Object.fromEntries(Object.keys(KEYS).map((name) => [name, crc32(name)]));

/** A CRC-32 of the table's name and the cells, with their types. */
function checksumOf(table: TableName, cells: readonly Cell[]): number {
  shapes[cells.length] ??= new Float64Array(2 * cells.length);
  const shape = shapes[cells.length].fill(0);
  let sum = seeds[table];
  for (let k = 0; k < cells.length; k++) {
    const cell = cells[k];
    // SQLite keeps NaN as null, and may drop the sign of a zero.
    if (cell === null || Number.isNaN(cell)) continue;
    shape[2 * k] = typeof cell === "number" ? 1 : typeof cell === "string" ? 2 : 3;
    shape[2 * k + 1] = typeof cell === "number" ? cell + 0 : cell.length;
    if (typeof cell !== "number" && cell.length > 0) sum = crc32(cell, sum);
  }
  return crc32(shape, sum);
}

/** Half of a surrogate pair would not come back from SQLite as it went in. */
const storable = (cell: Cell) =>
  typeof cell === "string" && /[\ud800-\udfff]/.test(cell)
    ? cell.replace(/\p{Surrogate}/gu, "\ufffd")
    : cell;

const isAfter = (row: readonly Cell[], key: readonly number[]) =>
  (key.map((part, k) => Number(row[k]) - part).find((gap) => gap !== 0) ?? 0) > 0;

/** `Row` leaves out the serial and the checksum. A table of format 1 or 2 is not `checked`. */
export class Table<Row extends readonly (Cell | undefined)[]> {
  private readonly statements = new Map<string, Statement<Cell[], Cell[]>>();
  private readonly key: string;
  private readonly slots: string;
  private readonly writes: Partial<Record<"INSERT" | "UPDATE", Statement<Cell[], Cell[]>>> = {};
  /** The size as this table last wrote it, which spares each commit some reads. */
  private written: number | undefined;

  constructor(
    private readonly db: Database,
    private readonly name: TableName,
    private readonly checked = true,
    private readonly path = db.name,
  ) {
    this.key = `${KEYS[name]}`;
    this.slots = `${KEYS[name].map(() => "?")}`;
  }

  get size(): number {
    const { name } = this;
    if (!this.checked) return this.sql(`SELECT count(*) FROM ${name}`).get()?.[0] as number;
    const [, rows, checksum] = this.sql("SELECT * FROM sizes WHERE name = ?").get(name) ?? [];
    if (typeof rows === "number" && checksum === checksumOf(name, [rows])) return rows;
    throw damaged(this.path, `the size of its table "${name}" is lost`);
  }

  /** Oldest first: all rows, or those after a key. */
  *rows(after?: readonly number[]): Generator<Row> {
    const { name, key, slots } = this;
    const size = this.checked ? this.size : 0;
    let serial = after ? this.countUpTo(after) : 0;
    const where = after ? `WHERE (${key}) > (${slots})` : "";
    for (const row of this.scan(`SELECT * FROM ${name} ${where} ORDER BY ${key}`, after)) {
      if (after && !isAfter(row, after)) throw this.damage(serial + 1, row);
      yield this.open(row, ++serial);
    }
    if (this.checked && serial !== size) throw this.damage(serial + 1);
  }

  *newestFirst(): Generator<Row> {
    let serial = this.checked ? this.size : 0;
    for (const row of this.scan(`SELECT * FROM ${this.name} ORDER BY ${this.descending}`))
      yield this.open(row, serial--);
    if (this.checked && serial !== 0) throw this.damage(serial);
  }

  /** Newest first. */
  last(count: number): Row[] {
    const rows: Row[] = [];
    for (const row of this.newestFirst()) if (rows.push(row) >= count) break;
    return rows;
  }

  /** Like every change, this belongs in a transaction. */
  append(rows: readonly Row[]): void {
    if (rows.length === 0) return;
    let serial = this.written ?? this.size;
    for (const row of rows) this.put("INSERT", row, ++serial);
    this.resize(serial);
  }

  /** Sets the row of a table that has only one. */
  set(row: Row): void {
    this.written ??= this.size;
    if (this.written === 0) this.append([row]);
    else if (this.put("UPDATE", row, 1) === 0) this.put("INSERT", row, 1);
  }

  /** To be called when a transaction is rolled back. */
  forget(): void {
    this.written = undefined;
  }

  /** Keeps the first so many rows. */
  truncate(size: number): void {
    this.sql(`DELETE FROM ${this.name} WHERE serial > ?`).run(size);
    this.resize(size);
  }

  /** Gives serials and checksums to the rows of an earlier format. */
  seal(): void {
    const { db, name, key } = this;
    const cells = db.prepare(`SELECT * FROM ${name}`).columns().slice(0, -1);
    const same = KEYS[name].map((part) => `${name}.${part} = placed.${part}`).join(" AND ");
    db.function("checksum_of", { varargs: true }, (...row) => checksumOf(name, row as Cell[]));
    db.exec(
      `UPDATE ${name} SET serial = place
       FROM (SELECT ${key}, row_number() OVER (ORDER BY ${key}) AS place FROM ${name}) AS placed
       WHERE ${same}`,
    );
    const sealing = `UPDATE ${name} SET checksum = checksum_of(${cells.map((cell) => cell.name)})`;
    this.resize(db.prepare(sealing).run().changes);
  }

  private get descending(): string {
    return `${KEYS[this.name].map((part) => `${part} DESC`)}`;
  }

  private countUpTo(bound: readonly number[]): number {
    const { name, key, slots, descending } = this;
    const row = this.sql(
      `SELECT * FROM ${name} WHERE (${key}) <= (${slots}) ORDER BY ${descending} LIMIT 1`,
    ).get(...bound);
    if (!row || !this.checked) return 0;
    const serial = Number(row.at(-2));
    if (isAfter(this.open(row, serial) as readonly Cell[] as Cell[], bound))
      throw this.damage(serial, row);
    return serial;
  }

  private open(row: Cell[], serial: number): Row {
    if (this.checked) {
      const checksum = row.pop();
      if (checksum !== checksumOf(this.name, row) || row.pop() !== serial)
        throw this.damage(serial, row);
    }
    return row as readonly Cell[] as Row;
  }

  private damage(serial: number, row?: readonly Cell[]): InputError {
    const { name } = this;
    const place =
      name === "steps"
        ? `the bar of period ${serial - 1}`
        : name === "orders" && row
          ? `an order of period ${row[0]}`
          : `row ${serial} of its table "${name}"`;
    return damaged(this.path, `${place} ${row ? "is not as it was written" : "is missing"}`);
  }

  /** Returns the number of rows that it wrote. */
  private put(verb: "INSERT" | "UPDATE", row: Row, serial: number): number {
    const cells: Cell[] = [];
    for (const cell of row) cells.push(storable(cell ?? null));
    cells.push(serial);
    cells.push(checksumOf(this.name, cells));
    this.writes[verb] ??= this.prepareWrite(verb);
    // An update leaves the key alone, so that SQLite can overwrite the row where it is.
    return this.writes[verb].run(...(verb === "UPDATE" ? cells.slice(1) : cells)).changes;
  }

  private prepareWrite(verb: "INSERT" | "UPDATE") {
    const { name } = this;
    const columns = this.sql(`SELECT * FROM ${name}`).columns();
    return this.sql(
      verb === "INSERT"
        ? `INSERT INTO ${name} VALUES (${columns.map(() => "?")})`
        : `UPDATE ${name} SET ${columns.slice(1).map((column) => `${column.name} = ?`)} WHERE id = 1`,
    );
  }

  private resize(rows: number): void {
    const { name } = this;
    const cells = [rows, checksumOf(name, [rows]), name];
    if (
      this.sql("UPDATE sizes SET size = ?, checksum = ? WHERE name = ?").run(...cells).changes === 0
    )
      this.sql("INSERT INTO sizes (size, checksum, name) VALUES (?, ?, ?)").run(...cells);
    this.written = rows;
  }

  private scan(text: string, values: readonly Cell[] = []): Iterable<Cell[]> {
    if (this.statements.get(text)?.busy) this.statements.delete(text);
    return this.sql(text).iterate(...values);
  }

  private sql(text: string): Statement<Cell[], Cell[]> {
    let statement = this.statements.get(text);
    if (!statement) {
      statement = this.db.prepare<Cell[], Cell[]>(text);
      this.statements.set(text, statement.reader ? statement.raw() : statement);
    }
    return statement;
  }
}

export function sealTables(db: Database): void {
  for (const name of Object.keys(KEYS) as TableName[]) new Table(db, name).seal();
}
