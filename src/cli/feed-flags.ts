// The flags that choose a feed.
import type { Command } from "commander";
import { HOURS } from "../feeds/bars/sessions.js";
import { ALPACA_FEEDS } from "../feeds/venues/alpaca/stream.js";
import { VENUE_NAMES } from "../feeds/venues/index.js";
import { param } from "../support/param.js";
import { checkedFlag, commaList } from "./flags.js";

export function addFeedFlags(command: Command): Command {
  return command
    .option("--feed <feed>", `a ws:// or wss:// URL, ${VENUE_NAMES.join(", ")}, or a price file`)
    .option("--symbols <A,B,…>", "the symbols to trade (default for a URL: all)", commaList)
    .option("--ws-url <url>", "another address for the venue's stream")
    .option("--rest-url <url>", "another address for the venue's REST API")
    .addOption(
      checkedFlag(
        "--alpaca-feed <name>",
        param.choice(ALPACA_FEEDS, { description: "Alpaca's data feed", default: "iex" }),
      ),
    )
    .addOption(
      checkedFlag(
        "--hours <which>",
        param.choice(HOURS, {
          description: "Alpaca's regular or extended hours",
          default: "regular",
        }),
      ),
    );
}
