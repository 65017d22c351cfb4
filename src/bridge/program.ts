// A strategy whose decisions are made by another program. docs/python.md has the protocol.
import { defineStrategy } from "../engine/strategy/define.js";
import type { StrategyFactory } from "../engine/strategy/strategy.js";
import { keep } from "../math/keep.js";
import { parseParam } from "../support/param.js";
import { commandOf } from "./command.js";
import { Connection } from "./connection.js";
import { describe } from "./description.js";
import { type SentBar, Session } from "./session.js";
import { DECIDE_TIMEOUT, decideTimeoutMs } from "./timeout.js";

export interface ProgramOptions {
  /** How long each answer may take: seconds, or a text such as "500ms". By default 60 s. */
  readonly decideTimeout?: number | string;
}

/**
 * The strategy of a Python file, or of `exec:` and a command. The program is run once now, to learn
 * its parameters and columns, and then once for each run.
 */
export function programStrategy(source: string, options: ProgramOptions = {}): StrategyFactory {
  const command = commandOf(source);
  const given = parseParam(DECIDE_TIMEOUT, options.decideTimeout, "decideTimeout");
  const timeoutMs = () => given ?? decideTimeoutMs();
  const { observes, ...about } = describe(command, timeoutMs());
  return defineStrategy({
    ...about,
    holdsCash: true,
    start(context, params) {
      const barOf = (
        prices: Float64Array,
        time?: number | null,
        columns?: Readonly<Record<string, Float64Array>>,
        row?: number,
      ): SentBar => ({
        time: time == null ? null : new Date(time).toISOString(),
        row: row ?? null,
        symbols: context.symbols,
        prices: Array.from(prices),
        columns: Object.fromEntries(
          about.columns.map((name) => [
            name,
            Array.from(columns?.[name] ?? prices.map(() => Number.NaN)),
          ]),
        ),
      });
      const first = barOf(context.prices, context.time, context.columns, context.row);
      const connection = new Connection(command, timeoutMs());
      // After a change of assets this session is dropped, before it has started a process.
      const run = {
        session: new Session(connection, { name: about.name, observes, params }, context, first),
      };
      return {
        observe: (_, prices, time, columns, row) =>
          run.session.observe(barOf(prices, time, columns, row)),
        decide: (holdings, account) => run.session.decide(holdings, account),
        keeps: [
          keep.custom(run, ({ session }) => {
            run.session = session;
            session.relist(first);
          }),
        ],
      };
    },
  });
}
