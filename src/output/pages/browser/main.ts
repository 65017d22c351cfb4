import type uPlot from "uplot";
import { span } from "../../format.js";
import type { ChartSection, Page, Section } from "../../page.js";
import { chartData, drawChart } from "./chart.js";
import { element } from "./dom.js";
import { drawTable } from "./table.js";

const REFRESH_MS = 1000;
const ANSWER_MS = 4000;

interface View {
  section: Section;
  readonly node: HTMLElement;
  plot?: uPlot;
}

const header = element("header", "");
const grid = element("div", "grid");
const views: View[] = [];
let page: Page = JSON.parse(document.getElementById("page")?.textContent ?? "");

function fill(view: View): void {
  const { section, node } = view;
  view.plot?.destroy();
  view.plot = undefined;
  const narrow =
    section.kind === "chart" ? !section.wide : section.kind === "table" && section.narrow;
  node.className = `${section.kind} ${narrow ? "" : "wide"}`;
  const scrolled = node.querySelector(".scroll")?.scrollLeft ?? 0;
  node.replaceChildren(
    ...(section.title
      ? [element(section.kind === "heading" ? "h2" : "h3", "", section.title)]
      : []),
    ...(section.note ? [element("p", "note", section.note)] : []),
  );
  if (section.kind === "heading" && section.id) node.id = section.id;
  if (section.kind === "status") {
    node.classList.add(section.tone);
    node.role = "status";
    node.append(...section.lines.map((line) => element("p", "", line)));
  }
  if (section.kind === "table") node.append(...drawTable(section, node));
  node.querySelector(".scroll")?.scrollTo(scrolled, 0);
  if (section.kind === "facts") {
    const pairs = section.facts.map(([label, text]) =>
      element("div", "", element("dt", "", label), element("dd", "", text)),
    );
    node.append(element("dl", section.headline ? "headline" : "", ...pairs));
  }
  if (section.kind === "chart") {
    view.plot = drawChart(
      () => view.section as ChartSection,
      node.appendChild(element("div", "plot")),
    );
  }
}

const legendOf = (chart: ChartSection) =>
  JSON.stringify([chart.note, chart.x.unit, chart.series.map((line) => line.label)]);

/** Redraws only what changed, so that a reader's sorting and hidden lines survive a refresh. */
function render(everything: boolean): void {
  const warnings = page.warnings.map((text) => element("li", "", text));
  const links = (page.links ?? []).map(({ text, id }) =>
    Object.assign(element("a", "", text), { href: `#${id}` }),
  );
  header.replaceChildren(
    element("h1", "", page.title),
    element("p", "note", page.subtitle),
    element("nav", "", ...links),
    element("ul", "warnings", ...warnings),
  );
  for (const { node, plot } of views.splice(page.sections.length)) {
    plot?.destroy();
    node.remove();
  }
  for (const [k, section] of page.sections.entries()) {
    const before = views[k]?.section;
    views[k] ??= { section, node: grid.appendChild(element("section", "")) };
    const view = views[k];
    view.section = section;
    if (everything || !before) fill(view);
    else if (JSON.stringify(before) === JSON.stringify(section)) continue;
    else if (
      section.kind === "chart" &&
      before.kind === "chart" &&
      legendOf(before) === legendOf(section)
    ) {
      view.plot?.setData(chartData(section));
    } else fill(view);
  }
}

let answered = { at: Date.now(), page };

/** The last state seen, under a status that no longer vouches for it. */
function gone(): Page {
  const [status, ...rest] = answered.page.sections;
  const stopped = status?.kind === "status" && status.title === "stopped" ? status : undefined;
  const lines = [
    ...(stopped?.lines.slice(0, 1) ?? []),
    `The run is not answering: its process has gone. This is its state of ${span(Date.now() - answered.at)} ago.`,
  ];
  const tone = stopped?.tone ?? "bad";
  return {
    ...answered.page,
    sections: [{ kind: "status", title: "stopped", tone, lines }, ...rest],
  };
}

async function refresh(url: string): Promise<void> {
  try {
    page = await (await fetch(url, { signal: AbortSignal.timeout(ANSWER_MS) })).json();
    answered = { at: Date.now(), page };
  } catch {
    page = gone();
  }
  render(false);
  setTimeout(refresh, REFRESH_MS, url);
}

document.querySelector("main")?.replaceChildren(header, grid);
render(true);
matchMedia("(prefers-color-scheme: dark)").onchange = () => render(true);
if (page.refreshFrom) setTimeout(refresh, REFRESH_MS, page.refreshFrom);
