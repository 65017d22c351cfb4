import type { PublishedTable, ReproducedCell } from "../../research/published.js";
import { figure, fixed, percent } from "../format.js";
import { table, wrap } from "./table.js";

/** Ours beside theirs, in blocks of columns that fit a terminal. */
export function publishedTable(
  published: PublishedTable,
  cells: readonly ReproducedCell[],
): string {
  const { columns, rows } = published;
  const step = columns.length % 3 === 0 ? 3 : 2;
  const blocks: string[] = [];
  for (let first = 0; first < columns.length; first += step) {
    const shown = columns.slice(first, first + step);
    const lines = rows.map((row, r) => [
      row.label,
      ...shown.flatMap((_, c) =>
        cellText(published, row.printed[first + c], cells[r * columns.length + first + c]),
      ),
    ]);
    blocks.push(table([["", ...shown.flatMap(({ label }) => [label, "ours", "diff"])], ...lines]));
  }
  const heading = [`${published.id}: ${published.title}`, published.source, published.note].map(
    (text) => wrap(text),
  );
  return [heading.join("\n"), ...blocks].join("\n\n");
}

/** Our figure is written the way theirs is. */
function cellText(
  published: PublishedTable,
  printed: string | null,
  { ours, difference }: ReproducedCell,
): string[] {
  if (printed === null) return [figure(null), figure(ours), ""];
  const [mantissa, exponent] = printed.split("e");
  const digits = mantissa.split(".")[1]?.length ?? 0;
  const like = (value: number | null, places: number) =>
    value === null
      ? fixed(null)
      : exponent
        ? value.toExponential(places).replace("e+", "e")
        : fixed(value, digits);
  if (published.difference === "absolute")
    return [printed, like(ours, digits), like(difference, 1)];
  const plain = ours !== null && !exponent && ours >= 1 && ours < 1e5;
  const change =
    difference !== null && difference > 9 ? `×${figure(1 + difference)}` : percent(difference);
  return [printed, plain ? ours.toFixed(digits) : figure(ours), change];
}
