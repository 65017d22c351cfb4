// Ticks of your own, with a forecast beside the trades. The third symbol appears half way.
import { asapScheduler, map, range, share, zip } from "rxjs";
import { aolma, forecasts, trade } from "trimtab";
import { type Tick, toBars } from "trimtab/feeds";
import { olmar1 } from "trimtab/strategies";

const tick = (second: number): Tick => {
  const k = second % (second < 600 ? 2 : 3);
  return { time: second * 1000, symbol: "ABC"[k], price: 100 + 5 * Math.sin(second / 90 + k) };
};

const bars$ = range(0, 1200, asapScheduler).pipe(map(tick), toBars("1m"), share());

zip(bars$.pipe(forecasts((assets) => aolma(assets))), bars$.pipe(trade(olmar1()))).subscribe(
  ([{ forecast }, { summary }]) => console.log(JSON.stringify([forecast, summary.finalWealth])),
);
