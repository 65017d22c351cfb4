// The manual's page "What survives", in Markdown.

import type { Summary } from "../../engine/summary.js";
import { isFlawed } from "../../research/ranking.js";
import { figure } from "../format.js";
import { markdownTable } from "../markup.js";
import { marked } from "./caveats.js";

export const TERMS = [
  { title: "For free", options: { cost: 0 } },
  { title: "At 0.1% a side", options: { cost: 0.001 } },
  { title: "At 0.1%, a day late", options: { cost: 0.001, delay: 1 } },
  {
    title: "At 0.1%, with market impact",
    options: { cost: 0.001, impact: 1, adv: 5e7, capital: 1e6 },
  },
];

export interface Trial {
  readonly title: string;
  readonly runs: readonly Summary[];
}

const INTRO = `# What survives

The growth of 1 under four sets of terms, with every parameter at its default. **Bold** beats the cost-free
market. \`trimtab survives --out FILE\` writes this page, and takes your own files and strategies too.

- **Every named set holds only survivors.** Its shares were chosen at the end of its span, which flatters
  any strategy that buys losers. Real results would be worse.
- The sets with dates are cut to begin in 2011 or later, after most of these strategies were designed.
  \`calibrated\`'s risk aversion was chosen on the six classic sets.
- Impact is for a capital of 1 million, in assets that each trade 50 million a day, with \`--impact 1\`.`;

const beats = (run: Summary) => !isFlawed(run) && run.growth > run.marketGrowth * (1 + 1e-9);

function section({ title, runs }: Trial, order: readonly string[]): string {
  const markets = [...new Map(runs.map((run) => [run.data, run.marketGrowth]))];
  const rows = [...new Set(order)].map((name) => {
    const own = markets.flatMap(
      ([data]) => runs.find((run) => run.data === data && run.label === name) ?? [],
    );
    const cells = own.map((run) =>
      beats(run) ? `**${figure(run.growth)}**` : marked(figure(run.growth), run),
    );
    return [
      name,
      ...cells,
      `${own.filter(beats).length}`,
      `${own.filter(({ growth }) => growth < 1).length}`,
    ];
  });
  const table = markdownTable([
    ["strategy", ...markets.map(([data]) => data), "beats it", "loses money"],
    ["market, cost-free", ...markets.map(([, growth]) => figure(growth)), "", ""],
    ...rows,
  ]);
  return `## ${title}\n\n${table}`;
}

export const survivalPage = (trials: readonly Trial[], order: readonly string[]) =>
  [INTRO, ...trials.map((trial) => section(trial, order))].join("\n\n");
