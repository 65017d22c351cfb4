// From a live feed to orders. Start a feed first: npx trimtab serve demo --rate 5
import { trade } from "trimtab";
import { socket, toBars } from "trimtab/feeds";
import { aolnpm } from "trimtab/strategies";

socket(process.argv[2] ?? "ws://127.0.0.1:8765")
  .pipe(toBars("1d"), trade(aolnpm(), { cost: 0.001 }))
  .subscribe(({ opened, summary }) => {
    for (const { side, quantity, symbol } of opened.orders) console.log(side, quantity, symbol);
    console.log("wealth", summary.finalWealth);
  });
