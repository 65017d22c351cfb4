// Compares three strategies after costs, then sweeps one of them.
import { loadMarket } from "trimtab";
import { compare, sweep, writeReport } from "trimtab/research";
import { eg, olmar1, ucrp } from "trimtab/strategies";

const market = await loadMarket(process.argv[2] ?? "demo");

const runs = await compare(market, [olmar1(), eg(), ucrp()], { cost: 0.001 });
for (const { strategy, growth } of runs) console.log(strategy, growth);

const study = await sweep(market, olmar1, { window: [3, 5, 10] }, { cost: 0.001 });
for (const { params, growth } of study.runs) console.log("window", params.window, growth);

await writeReport(study, "sweep.html");
