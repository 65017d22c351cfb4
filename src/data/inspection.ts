// How a source is read, for someone who wants to check.

import { type Bar, sparseBar } from "../market/bar.js";
import { rowsOf } from "../market/market.js";
import { InputError } from "../support/errors.js";
import { type Noted, noted, noticesOf } from "../support/notice.js";
import { openSource } from "./load.js";
import type { LoadOptions } from "./load-options.js";
import type { Column, Role } from "./roles/columns.js";

const FIRST_ROWS = 5;

export interface InspectedColumn {
  readonly table: string;
  /** From 1. */
  readonly number: number;
  readonly heading: string;
  readonly role: Role | "unknown";
  readonly symbol?: string;
  readonly why: string;
}

export interface Inspection extends Noted {
  readonly data: string;
  readonly columns: readonly InspectedColumn[];
  /** Why the source cannot be read as it is; then there are no rows. */
  readonly refusal?: string;
  readonly description?: string;
  readonly symbols: readonly string[];
  readonly rows: readonly Bar[];
}

export async function inspectSource(source: string, options: LoadOptions): Promise<Inspection> {
  const tables = new Map<string, readonly Column[]>();
  const described = () =>
    [...tables].flatMap(([table, found]) =>
      found.map(({ index, heading, role, symbol, why, filled }): InspectedColumn => {
        const held = `it holds ${filled.slice(0, 3).join(", ") || "nothing"}`;
        return {
          table,
          number: index + 1,
          heading,
          role: role ?? "unknown",
          symbol,
          why: why || held,
        };
      }),
    );
  try {
    const market = await openSource(source, options, (table, found) => tables.set(table, found));
    const { name: data, description, symbols } = market;
    const rows: Bar[] = [];
    for (const row of rowsOf(market)) if (rows.push(sparseBar(symbols, row)) === FIRST_ROWS) break;
    return { data, description, columns: described(), symbols, rows, ...noted(noticesOf(market)) };
  } catch (error) {
    if (!(error instanceof InputError) || tables.size === 0) throw error;
    return {
      data: source,
      refusal: error.message,
      columns: described(),
      symbols: [],
      rows: [],
      warnings: [],
    };
  }
}
