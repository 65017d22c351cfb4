// A typed cell, such as a workbook has, as text that can be read in only one way.

/** With an exponent, 1.234 cannot be taken for a thousand and more. */
export function numberText(number: number): string {
  const text = `${number}`;
  return Number.isInteger(number) || !Number.isFinite(number) || text.includes("e")
    ? text
    : `${text}e0`;
}

export function cellText(cell: unknown): string {
  if (cell instanceof Date) {
    // A workbook's fractions of a day land a millisecond off.
    const time = new Date(Math.round(cell.getTime() / 10) * 10);
    if (Number.isNaN(time.getTime())) return "#VALUE!";
    return time.getUTCFullYear() < 1900 ? time.toISOString().slice(11, -1) : time.toISOString();
  }
  if (typeof cell === "number") return numberText(cell);
  return cell === null || cell === undefined ? "" : String(cell);
}

/** The number that was meant: 100.1, and not 100.09999847. */
export function shortestSingle(single: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(single.toPrecision(digits));
    if (Math.fround(short) === single) return short;
  }
  return single;
}
