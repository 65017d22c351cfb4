import type { TableCell, TableSection } from "../../page.js";
import { element } from "./dom.js";

const textOf = (cell: TableCell) => (typeof cell === "string" ? cell : cell.text);
const numberOf = (cell: TableCell) =>
  typeof cell === "string" ? null : (cell.shade ?? cell.value);

function compare(a: TableCell, b: TableCell): number {
  if (typeof a === "string" || typeof b === "string") return textOf(a).localeCompare(textOf(b));
  return (a.value ?? -Number.MAX_VALUE) - (b.value ?? -Number.MAX_VALUE);
}

/** `host` outlives a refresh, and so remembers whether the reader has asked for every row. */
export function drawTable(section: TableSection, host: HTMLElement): HTMLElement[] {
  const { headings, rows, heatMap, shownRows = Infinity, neutral = -Infinity } = section;
  // Shading by rank keeps a heat map readable when its values span many powers of ten.
  const ranks = heatMap
    ? rows
        .flat()
        .map(numberOf)
        .filter((value) => value !== null)
        .sort((a, b) => a - b)
    : [];
  const drawCell = (cell: TableCell) => {
    const made = element("td", typeof cell === "string" ? "" : "number", textOf(cell));
    if (typeof cell !== "string" && cell.strong) made.style.fontWeight = "700";
    const value = numberOf(cell);
    if (heatMap && value !== null) {
      const below = value < neutral;
      const side = ranks.filter((other) => other < neutral === below);
      const rank = below ? side.length - side.indexOf(value) : side.indexOf(value) + 1;
      const strength = value === neutral ? 0 : (0.65 * rank) / side.length;
      made.style.background = `rgb(${below ? "209 73 91" : "47 125 225"} / ${strength})`;
    }
    return made;
  };
  const lines = rows.map((row) => ({ row, node: element("tr", "", ...row.map(drawCell)) }));
  const body = element("tbody", "");
  const more = element("button", "more");
  const show = () => {
    const all = host.dataset.all === "yes";
    body.replaceChildren(...lines.slice(0, all ? Infinity : shownRows).map((line) => line.node));
    more.textContent = all ? "Show fewer" : `Show all ${rows.length}`;
  };
  more.onclick = () => {
    host.dataset.all = host.dataset.all === "yes" ? "no" : "yes";
    show();
  };
  show();
  const heads = headings.map((heading, c) => {
    const numeric = rows.some((row) => typeof row[c] !== "string");
    const head = element(
      "th",
      numeric ? "number" : "",
      heatMap ? heading : element("button", "", heading),
    );
    if (heatMap) return head;
    head.onclick = () => {
      const descending = head.ariaSort ? head.ariaSort === "ascending" : numeric;
      for (const other of heads) other.ariaSort = null;
      head.ariaSort = descending ? "descending" : "ascending";
      lines.sort((a, b) => (descending ? -1 : 1) * compare(a.row[c], b.row[c]));
      show();
    };
    return head;
  });
  const table = element("table", "", element("thead", "", element("tr", "", ...heads)), body);
  const scroll = element("div", "scroll", table);
  const cue = element("span", "cue", "Scroll for more →");
  const look = () => {
    cue.hidden = scroll.scrollWidth <= scroll.clientWidth + 1;
  };
  new ResizeObserver(look).observe(scroll);
  return [scroll, element("p", "foot", rows.length > shownRows ? more : "", cue)];
}
