// Each figure of a summary is declared here, once. Its type, its place in JSON and CSV, and how
// tables show and rank it all follow from the declaration.
import { DAY_MS } from "../support/time.js";
import type { Books } from "./account/books.js";
import { defined, type Performance } from "./account/metrics.js";

/** What the figures are worked out from. */
interface Basis extends Performance {
  readonly books: Books;
  readonly assets: number;
  readonly invalidDecisions: number;
}

export interface Figure {
  of(basis: Basis): number | null;
  readonly format?: "money" | "percent" | "growth" | "count" | "ratio" | "fine ratio";
  /** Its position and its label in one run's table. Without a row, that table leaves it out. */
  readonly row?: readonly [position: number, label: string];
  /** That row is shown only if the figure is not zero, is not null, or if money was paid in or out. */
  readonly shownIf?: "nonzero" | "defined" | "flows";
  /** A figure for a year means nothing over a few days, and is then not shown. */
  readonly annual?: boolean;
  readonly lowerIsBetter?: boolean;
}

const COST = { format: "money", lowerIsBetter: true } as const;
const FLOW = { format: "money", shownIf: "nonzero" } as const;
const EXPOSURE = { format: "percent", shownIf: "defined" } as const;

// The order is that of JSON and of summary.csv, which scripts rely on: add new figures at the end.
export const FIGURES = {
  periods: { of: ({ books }) => books.periods },
  assets: { of: ({ assets }) => assets },
  /** From the first bar to the last; null without dates. */
  days: { of: ({ books }) => defined(books.spanMs / DAY_MS) },
  finalWealth: { of: ({ books }) => books.wealth, format: "money", row: [1, "Final wealth"] },
  /** Inflows and top-ups, without the starting capital. */
  deposits: {
    of: ({ books }) => books.totals.deposit + books.totals.withdrawal,
    ...FLOW,
    row: [2, "Deposits"],
  },
  withdrawals: { of: ({ books }) => books.totals.withdrawal, ...FLOW, row: [3, "Withdrawals"] },
  /** Earned at the cash rate. It counts as a return. */
  cashInterest: {
    of: ({ books }) => books.ledger.cashInterest,
    ...FLOW,
    row: [4, "Interest on cash"],
  },
  /** Where prices come with their actions, less those that short positions paid. They count as returns. */
  dividends: { of: ({ books }) => books.ledger.dividends, ...FLOW, row: [5, "Dividends"] },
  /** The sum of fees, spread, premiums and interest. */
  totalCosts: { of: ({ books }) => books.totals.costs, ...COST, row: [30, "Total costs"] },
  fees: { of: ({ books }) => books.totals.fees, ...COST },
  spread: {
    of: ({ books }) => books.totals.spread,
    ...COST,
    ...FLOW,
    row: [31, "  of which spread"],
  },
  premiums: {
    of: ({ books }) => books.totals.premiums,
    ...COST,
    ...FLOW,
    row: [32, "  of which premiums"],
  },
  interest: {
    of: ({ books }) => books.totals.interest,
    ...COST,
    ...FLOW,
    row: [33, "  of which interest"],
  },
  orders: {
    of: ({ books }) => books.totals.orders,
    format: "count",
    row: [40, "Orders"],
    lowerIsBetter: true,
  },
  /** Value bought plus value sold, over wealth: the mean for a period. */
  turnover: {
    of: ({ books }) => defined(books.totalTurnover / books.periods),
    format: "percent",
    row: [41, "Turnover a period"],
    lowerIsBetter: true,
  },
  /** The product of the period returns: deposits do not count. */
  growth: { of: (run) => run.growth, format: "growth", row: [10, "Growth"] },
  /** The same for the equal-weight market, or for the benchmark. */
  marketGrowth: { of: (run) => run.marketGrowth, format: "growth", row: [11, "Market growth"] },
  meanExcessReturn: { of: (run) => run.meanExcessReturn, row: [50, "Mean excess return"] },
  sharpe: { of: (run) => run.sharpe, format: "fine ratio", row: [51, "Sharpe a period"] },
  informationRatio: {
    of: (run) => run.informationRatio,
    format: "fine ratio",
    row: [52, "Information ratio a period"],
  },
  downsideRatio: {
    of: (run) => run.downsideRatio,
    format: "fine ratio",
    row: [53, "Downside ratio a period"],
  },
  maxDrawdown: {
    of: (run) => run.maxDrawdown,
    format: "percent",
    row: [24, "Max drawdown"],
    lowerIsBetter: true,
  },
  periodsPerYear: { of: (run) => run.periodsPerYear },
  annualReturn: {
    of: (run) => run.annualReturn,
    format: "percent",
    row: [20, "Annual return"],
    annual: true,
  },
  annualVolatility: {
    of: (run) => run.annualVolatility,
    format: "percent",
    row: [22, "Annual volatility"],
    annual: true,
    lowerIsBetter: true,
  },
  annualSharpe: {
    of: (run) => run.annualSharpe,
    format: "ratio",
    row: [23, "Annual Sharpe"],
    annual: true,
  },
  calmar: { of: (run) => run.calmar, format: "ratio", row: [25, "Annual Calmar"], annual: true },
  /** The annual rate at which the capital, the flows and the final wealth balance. */
  moneyWeightedReturn: {
    of: ({ books }) => defined(books.moneyWeightedReturn()),
    format: "percent",
    row: [21, "Money-weighted, a year"],
    shownIf: "flows",
    annual: true,
  },
  /** Decisions that were rejected, so that the portfolio was held instead. */
  invalidDecisions: {
    of: (run) => run.invalidDecisions,
    format: "count",
    row: [42, "Invalid decisions"],
    shownIf: "nonzero",
    lowerIsBetter: true,
  },
  /** Long plus short positions, over wealth: the mean of the periods' closes. Null without leverage. */
  grossExposure: {
    of: ({ books }) => (books.exposure?.gross.count ? books.exposure.gross.mean : null),
    ...EXPOSURE,
    row: [43, "Mean gross exposure"],
    lowerIsBetter: true,
  },
  /** The same for long less short positions. */
  netExposure: {
    of: ({ books }) => (books.exposure?.net.count ? books.exposure.net.mean : null),
    ...EXPOSURE,
    row: [44, "Mean net exposure"],
  },
} satisfies Record<string, Figure>;

export type FigureName = keyof typeof FIGURES;

/** Null means that a figure is undefined. */
export type Figures = {
  readonly [Name in keyof typeof FIGURES]: ReturnType<(typeof FIGURES)[Name]["of"]>;
};

export const ALL_FIGURES = Object.entries(FIGURES) as [FigureName, Figure][];

/** The declaration of a figure, for a name that a user typed. */
export const figureNamed = (name: string) => ALL_FIGURES.find(([known]) => known === name)?.[1];

export function figuresOf(
  books: Books,
  counts: Pick<Basis, "assets" | "invalidDecisions">,
): Figures {
  const basis = { books, ...counts, ...books.performance() };
  const figures: Record<string, number | null> = {};
  for (const [name, { of }] of ALL_FIGURES) figures[name] = of(basis);
  return figures as Figures;
}
