// The public API. Everything here is a promise to users: add to it on purpose.

export { loadMarket, type ParseOptions, parseMarket } from "./data/load.js";
export type { LoadOptions } from "./data/load-options.js";
export { type BacktestOptions, type BacktestResult, backtest } from "./engine/backtest.js";
export type { RunOptions } from "./engine/settings.js";
export type { Order, Step } from "./engine/step.js";
export { defineHindsight, defineStrategy } from "./engine/strategy/define.js";
export { type KeptShadow, type Shadow, shadow } from "./engine/strategy/shadow.js";
export type { Situation } from "./engine/strategy/short-form.js";
export {
  type Account,
  type Context,
  type Costs,
  type Decision,
  type FundedTarget,
  type HindsightStrategy,
  HOLD,
  type Strategy,
  type StrategyFactory,
  type Trader,
  type WeightsBySymbol,
} from "./engine/strategy/strategy.js";
export { weights } from "./engine/strategy/weights.js";
export { type ForecastEvent, forecasts } from "./engine/streams/forecasts.js";
export { replay, type TradeEvent, type TradeOptions, trade } from "./engine/streams/trade.js";
export type { Summary } from "./engine/summary.js";
export { aolma } from "./forecast/aolma.js";
export {
  type CalibratedForecast,
  type CalibrationOptions,
  calibrate,
} from "./forecast/calibrate.js";
export { ema } from "./forecast/ema.js";
export type { Forecast, KeptForecast } from "./forecast/forecast.js";
export { fromColumn } from "./forecast/from-column.js";
export { l1Median } from "./forecast/l1-median.js";
export { peak } from "./forecast/peak.js";
export { sma } from "./forecast/sma.js";
export type { CorporateAction } from "./market/actions.js";
export type { Bar } from "./market/bar.js";
export { createMarket, type Market } from "./market/market.js";
export { type Keeper, type Kept, keep, type Relisting } from "./math/keep.js";
export { projectOntoSimplex } from "./math/simplex.js";
export { addScaled, dot, normalize, uniform } from "./math/vector.js";
export { Window } from "./math/window.js";
export { highestFinalWealth } from "./models/dynamic-var/model.js";
export { insurancePremiums } from "./models/insurance/problem.js";
export { meanVarianceSolver } from "./models/mean-variance.js";
export { momentEstimator } from "./models/moments.js";
export { type OptimizeOptions, type Optimum, optimize } from "./models/optimize.js";
export { MODEL_PARAMS } from "./models/params.js";
export { type Problem, plan } from "./models/plan.js";
export { type RecentReturns, type ReturnSample, recentReturns } from "./models/recent-returns.js";
export { maximizeWithCash, maximizeWithCashLp } from "./solvers/cash-inflow.js";
export { cvarSolver } from "./solvers/cvar.js";
export { equalizeRisk } from "./solvers/equal-risk.js";
export { maximizeLogGrowth } from "./solvers/log-optimal.js";
export { maximizeNetProfit } from "./solvers/net-profit.js";
export { absoluteDeviation, maximizeNetProfitLp } from "./solvers/net-profit-lp.js";
export { passiveAggressiveStep } from "./solvers/passive-aggressive.js";
export { maximizePenalisedProfit } from "./solvers/penalised-profit.js";
export { type SimplexQp, simplexQp } from "./solvers/simplex-qp.js";
export { worstReturnSolver } from "./solvers/worst-return.js";
export { InputError } from "./support/errors.js";
export type { Notice, NoticeKind } from "./support/notice.js";
export { type Param, param } from "./support/param.js";
