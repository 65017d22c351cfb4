// Linear programs, on javascript-lp-solver, whose answers are checked before they are believed.
import { lazy } from "../support/lazy.js";

interface LpConstraint {
  addTerm(coefficient: number, variable: object): void;
}

/** The library's own model. Its JSON form takes longer to write and read than the LP to solve. */
interface LpModel {
  usePresolve: boolean;
  maximize(): LpModel;
  addVariable(gain: number, id: number): { readonly value: number };
  smallerThan(bound: number): LpConstraint;
  greaterThan(bound: number): LpConstraint;
  solve(): { feasible: boolean; bounded: boolean; evaluation: number };
}

interface LpLibrary {
  Model: new (precision: number) => LpModel;
}

const library = lazy<LpLibrary>("javascript-lp-solver");
const PRECISION = 1e-11;
const FEASIBILITY = 1e-8;

export interface LpRow {
  /** Pairs of a variable's index and its coefficient. */
  readonly terms: readonly (readonly [number, number])[];
  readonly relation: "max" | "equal";
  readonly bound: number;
}

export type LpResult =
  | { readonly status: "optimal"; readonly values: Float64Array }
  | { readonly status: "infeasible" | "unbounded" | "failed" };

/** Maximises `objective · x` over x ≥ 0. The library stops by itself when it cycles. */
export function maximizeLp(objective: readonly number[], rows: readonly LpRow[]): LpResult {
  const model = new (library().Model)(PRECISION).maximize();
  // Its presolve takes nothing out of the tableau.
  model.usePresolve = false;
  const variables = objective.map((gain, index) => model.addVariable(gain, index));
  const fill = (constraint: LpConstraint, { terms }: LpRow) => {
    for (const term of terms) constraint.addTerm(term[1], variables[term[0]]);
  };
  for (const row of rows) {
    if (row.relation === "equal") fill(model.greaterThan(row.bound), row);
    fill(model.smallerThan(row.bound), row);
  }
  const answer = model.solve();
  if (!answer.feasible) return { status: "infeasible" };
  if (!answer.bounded) return { status: "unbounded" };
  const values = new Float64Array(variables.length);
  for (let index = 0; index < values.length; index++) values[index] = variables[index].value;
  // The library has called NaN feasible.
  const sound =
    Number.isFinite(answer.evaluation) &&
    values.every((value) => value >= -FEASIBILITY) &&
    rows.every((row) => satisfies(row, values));
  return sound ? { status: "optimal", values } : { status: "failed" };
}

function satisfies(row: LpRow, values: Float64Array): boolean {
  let excess = -row.bound;
  for (const term of row.terms) excess += term[1] * values[term[0]];
  return (row.relation === "equal" ? Math.abs(excess) : excess) <= FEASIBILITY;
}
