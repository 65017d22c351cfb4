// A forecast as an RxJS operator. It meets listings, gaps and splits just as a strategy's would.
import type { OperatorFunction } from "rxjs";
import type { Forecast } from "../../forecast/forecast.js";
import { type Bar, bySymbol } from "../../market/bar.js";
import type { Keeper } from "../../math/keep.js";
import { InputError } from "../../support/errors.js";
import { rxjs } from "../../support/lazy.js";
import { openRun } from "../open-run.js";
import { defineStrategy } from "../strategy/define.js";
import { HOLD } from "../strategy/strategy.js";
import { barReader } from "./bar-reader.js";

export interface ForecastEvent {
  /** The bar's own. */
  readonly time: number | null;
  readonly prices: Bar["prices"];
  /** For each listed symbol, its next price over its last. */
  readonly forecast: Readonly<Record<string, number>>;
}

/** One event for each bar. `make` is given the number of assets, and again whenever that changes. */
export function forecasts(
  make: (assets: number) => Forecast,
): OperatorFunction<Bar, ForecastEvent> {
  if (typeof make !== "function")
    throw new InputError("forecasts takes a function that makes one: (assets) => aolma(assets).");
  const { defer, map } = rxjs();
  return (bars) =>
    defer(() => {
      let latest = () => ({});
      const strategy = defineStrategy({
        name: "forecast",
        start({ assets, symbols }) {
          const forecast = make(assets);
          latest = () => bySymbol(symbols, forecast.next, () => true);
          const keeps = "keeps" in forecast ? [forecast as Keeper] : undefined;
          return { keeps, observe: (relatives) => forecast.update(relatives), decide: () => HOLD };
        },
      });
      const run = openRun({ name: "stream", symbols: [], growing: true }, strategy(), {});
      const read = barReader(run);
      return bars.pipe(
        map((bar) => {
          run.prime(read(bar));
          return { time: bar.time ?? null, prices: bar.prices, forecast: latest() };
        }),
      );
    });
}
