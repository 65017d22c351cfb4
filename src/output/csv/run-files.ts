import { basename, join } from "node:path";
import { type Allocation, ordersUpTo, type Step } from "../../engine/step.js";
import type { Sheet } from "../../engine/tear-sheet.js";
import { OutputFile } from "../output-file.js";
import {
  EQUITY_HEADER,
  equityLine,
  ORDERS_HEADER,
  orderLine,
  weightsHeader,
  weightsLine,
} from "./csv.js";
import { writeSheet } from "./sheet-csv.js";

const RUN_FILES = ["orders.csv", "equity.csv", "weights.csv"];

/** Folder names that stay apart even where files in different folders share a name. */
export function folderNames(paths: readonly string[]): string[] {
  const names = paths.map((path) => basename(path).replace(/^\.+$/, "here"));
  return names.map((name, k) => (names.indexOf(name) < k ? `${name}-${k + 1}` : name));
}

/** Streams a run to orders.csv, equity.csv and weights.csv, and ends with its tear sheet. */
export class RunFiles {
  private readonly orders: OutputFile;
  private readonly equity: OutputFile;
  private readonly weights: OutputFile;
  private opened: Allocation | undefined;

  constructor(
    private readonly folder: string,
    symbols: readonly string[],
  ) {
    [this.orders, this.equity, this.weights] = RUN_FILES.map(
      (name) => new OutputFile(join(folder, name)),
    );
    this.orders.write(ORDERS_HEADER);
    this.equity.write(EQUITY_HEADER);
    this.weights.write(weightsHeader(symbols));
  }

  add(step: Step): void {
    const { closed, opened } = step;
    if (this.opened) {
      for (const order of ordersUpTo(step, this.opened)) this.orders.write(orderLine(order));
      this.weights.write(weightsLine(this.opened, closed));
    }
    this.equity.write(equityLine(closed));
    this.opened = opened;
  }

  discard(): void {
    for (const file of [this.orders, this.equity, this.weights]) file.discard();
  }

  commit(sheet: Sheet): void {
    writeSheet(this.folder, sheet);
    if (this.opened) this.weights.write(weightsLine(this.opened));
    for (const file of [this.orders, this.equity, this.weights]) file.commit();
  }
}

export const recordFiles = (folder: string, { symbols }: { readonly symbols: readonly string[] }) =>
  new RunFiles(folder, symbols);
