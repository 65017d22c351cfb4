// Solves one planning problem against the clock, and says how good the answer is.
import { seededRandom } from "../math/random.js";
import { InputError, OperationError } from "../support/errors.js";
import { yieldToEvents } from "../support/host.node.js";
import { param, parseParams } from "../support/param.js";
import type { Plan, StageResult, Valuation } from "./model.js";
import { modelOf, type Problem, solverOf, THOROUGH } from "./plan.js";
import { type ProblemFile, readProblem } from "./problem-file.js";

const PROVEN_GAP = 1e-6;
const YIELD_EVERY_MS = 20;

export const OPTIMIZE_OPTIONS = {
  seed: param.integer({ description: "seed for a heuristic solver", default: 1 }),
  timeLimit: param.number({
    description: "seconds, after which the best plan so far is given",
    default: 60,
    above: 0,
  }),
};

export interface OptimizeOptions {
  /** "exact", or the paper's method: "bas", "tabu" or "bat". */
  readonly solver?: string;
  readonly seed?: number;
  /** In seconds. Default 60. */
  readonly timeLimit?: number;
  /** Ends the search early, with the best plan so far. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Milestone) => void;
}

export interface Milestone {
  readonly seconds: number;
  readonly objective: number | null;
  readonly bound: number | null;
}

export interface Optimum extends Valuation {
  readonly model: string;
  readonly solver: string;
  /** No plan has a better objective. */
  readonly bound: number | null;
  /** From the objective to the bound, as a share of the larger. */
  readonly gap: number | null;
  readonly provenOptimal: boolean;
  readonly stopped: "time-limit" | "interrupted" | null;
  readonly seconds: number;
  readonly assets: readonly string[];
  /** After the first trade. */
  readonly holdings: StageResult["holdings"];
  readonly warnings: readonly string[];
}

/** Solves a problem given as in a problem file. */
export async function optimize(problem: unknown, options: OptimizeOptions = {}): Promise<Optimum> {
  return solveProblem(readProblem(problem, "The problem"), options);
}

export async function solveProblem(
  { problem, assets, warnings }: ProblemFile,
  options: OptimizeOptions,
): Promise<Optimum> {
  const { solver = "exact", signal, onProgress, ...rest } = options;
  const { seed, timeLimit } = parseParams(OPTIMIZE_OPTIONS, rest, "optimize", "option");
  const started = performance.now();
  const deadline = started + 1000 * timeLimit;
  const obstacle = solverOf(problem, solver) && modelOf(problem).obstacle(problem);
  if (obstacle) throw new InputError(`No plan is feasible: ${obstacle}.`);
  const found = await search(problem, solver, { seed, deadline, signal, onProgress });
  const seconds = (performance.now() - started) / 1000;
  if (!found.valuation) {
    throw new OperationError(
      `${solver} found no feasible plan${found.stopped ? " in the time it had" : ""}. Try ${solver === "exact" ? "a longer --time-limit" : "--solver exact"}.`,
    );
  }
  // A heuristic knows no bound, so the exact solver supplies one afterwards, for no longer than that took.
  const boundBy = Math.min(deadline, performance.now() + Math.max(3000, 1000 * seconds));
  const { bound } =
    solver === "exact"
      ? found
      : await search(problem, "exact", { seed, deadline: boundBy, signal });
  const { objective, stages, risk, reward } = found.valuation;
  const shortfall =
    bound === null
      ? null
      : Math.max(0, modelOf(problem).maximizes ? bound - objective : objective - bound);
  const gap =
    shortfall && bound !== null
      ? shortfall / Math.max(Math.abs(bound), Math.abs(objective))
      : shortfall;
  const provenOptimal = gap !== null && gap <= PROVEN_GAP;
  return {
    model: problem.model,
    solver,
    objective,
    bound,
    gap,
    provenOptimal,
    stopped: found.stopped,
    seconds,
    risk,
    reward,
    assets,
    holdings: stages[0].holdings,
    stages,
    warnings,
  };
}

interface Limits extends Pick<OptimizeOptions, "signal" | "onProgress"> {
  readonly seed: number;
  readonly deadline: number;
}

async function search(
  problem: Problem,
  solver: string,
  { seed, deadline, signal, onProgress }: Limits,
) {
  const model = modelOf(problem);
  const started = performance.now();
  let nextYield = started + YIELD_EVERY_MS;
  let last: Plan | undefined;
  let valuation: Valuation | undefined;
  let bound: number | null = null;
  let stopped: Optimum["stopped"] = null;
  const report = () =>
    onProgress?.({
      seconds: (performance.now() - started) / 1000,
      objective: valuation?.objective ?? null,
      bound,
    });
  for (const found of solverOf(problem, solver)(problem, {
    ...THOROUGH,
    random: seededRandom(seed),
  })) {
    if (found.bound !== undefined && Number.isFinite(found.bound))
      bound = model.maximizes ? -found.bound : found.bound;
    if (found.best && found.best !== last) {
      last = found.best;
      valuation = model.value(problem, last) ?? valuation;
      report();
    }
    if (performance.now() >= nextYield) {
      report();
      await yieldToEvents();
      nextYield = performance.now() + YIELD_EVERY_MS;
    }
    stopped = signal?.aborted
      ? "interrupted"
      : performance.now() > deadline && valuation
        ? "time-limit"
        : null;
    if (stopped) break;
  }
  report();
  return { valuation, bound, stopped };
}

/** The best plans at other trade-offs, each found quickly rather than proven. */
export async function frontierOf(problem: Problem, signal: AbortSignal): Promise<Valuation[]> {
  const points: Valuation[] = [];
  for (const variation of signal.aborted ? [] : modelOf(problem).variations(problem)) {
    const { valuation } = await search(variation, "exact", {
      seed: 1,
      deadline: performance.now() + 500,
      signal,
    });
    if (valuation) points.push(valuation);
  }
  return points;
}
