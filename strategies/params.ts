// Parameters that several strategies share.
import { type Param, param } from "trimtab";

type Needs = Param<unknown>["needs"];

export const priceWindow = (needs?: Needs) =>
  param.integer({ description: "prices in the forecast's window", default: 5, min: 1, needs });

export const decay = (needs?: Needs) =>
  param.number({
    description: "the EMA's weight on the last price (α)",
    default: 0.5,
    min: 0,
    max: 1,
    needs,
  });

export const lpSolver = param.choice(["closed-form", "lp"], {
  description: "lp solves the linear program itself, to the same optimum",
  default: "closed-form",
});

export const reversionThreshold = param.number({
  description: "the last return above which it moves (ε)",
  default: 0.5,
  min: 0,
});

export const aimedReturn = (epsilon: number) =>
  param.number({ description: "the forecast return to aim for (ε)", default: epsilon, min: 0 });

export const stepLength = (epsilon: number) =>
  param.number({ description: "the length of each step (ε)", default: epsilon, min: 0 });

export const leaderWindow = param.integer({
  description: "periods to look back over; 0 for all",
  default: 0,
  min: 0,
});

export const patternWindow = param.integer({
  description: "periods in the longest pattern",
  default: 5,
  min: 1,
  max: 250,
});

export const patternLevels = param.integer({
  description: "experts for each length of pattern",
  default: 10,
  min: 1,
  max: 250,
});

export const leastCorrelation = param.number({
  description: "the least correlation that counts as a match (ρ)",
  default: 0.1,
  min: -1,
  max: 1,
});

/** With `forecast=column`, a strategy reads predicted returns from the column "forecast". */
export const forecastColumn = ({ forecast }: { forecast: string }) =>
  forecast === "column" ? ["forecast"] : [];

export const forecastOr = <Own extends string>(own: Own) =>
  param.choice([own, "column"], {
    description: "its own forecast, or the predicted returns in the column forecast",
    default: own,
  });
