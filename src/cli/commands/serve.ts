import { once } from "node:events";
import type { Command } from "commander";
import { type ServeOptions, serve } from "../../feeds/replay/server.js";
import { PRICE_COLUMNS } from "../../market/bar.js";
import { param } from "../../support/param.js";
import { addDataFlags, DATA_HELP, type DataFlags, openMarket } from "../data-flags.js";
import { checkedFlag, portFlag } from "../flags.js";
import { interruption } from "../io.js";
import { examples, print } from "../output.js";

export function register(command: Command): void {
  command
    .argument("<data>", DATA_HELP)
    .addOption(
      portFlag("--port <port>", "the port on 127.0.0.1; 0 takes any free one").default(8765),
    )
    .addOption(
      checkedFlag(
        "--rate <n>",
        param.optionalNumber({
          description: "bars a second to each client (default: as fast as it reads)",
          above: 0,
        }),
      ),
    )
    .option("--ticks", "send a tick for each price instead of bars");
  addDataFlags(command)
    .addHelpText("after", examples("serve demo --port 8765 --rate 5"))
    .action(async (data: string, flags: DataFlags & ServeOptions) => {
      const market = await openMarket(data, flags, [...PRICE_COLUMNS, "volume"]);
      const stopped = once(interruption(), "abort");
      const server = await serve(market, flags);
      print({}, null, () => `Listening on ws://127.0.0.1:${server.port}`);
      await stopped;
      await server.close();
    });
}
