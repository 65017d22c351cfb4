// Paper-trades ticks of your own. Run it again, and it carries on where its journal ends.
import { map, range } from "rxjs";
import { paper } from "trimtab/live";
import { olmar1 } from "trimtab/strategies";

const ticks$ = range(0, 60 * Number(process.argv[2] ?? 20)).pipe(
  map((second) => ({
    time: Date.UTC(2024, 0, 1) + 1000 * second,
    symbol: "ABC"[second % 3],
    price: 100 + 5 * Math.sin(second / 90 + (second % 3)),
    size: 10,
  })),
);

paper({ feed: ticks$, period: "1m", strategy: olmar1(), db: "ticks.db" }).subscribe(
  ({ closed, opened }) => console.log(closed.period, closed.wealth, opened.orders.length),
);
