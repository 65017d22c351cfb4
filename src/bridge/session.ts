// One run's talk with a program, which lasts through every change of assets.
import { placed } from "../engine/strategy/mistakes.js";
import { type Account, type Context, type Decision, HOLD } from "../engine/strategy/strategy.js";
import { type Connection, isRecord } from "./connection.js";

/** A bar as it is sent. Its numbers are in the order of its symbols. */
export interface SentBar {
  readonly time: string | null;
  readonly row: number | null;
  readonly symbols: readonly string[];
  readonly prices: readonly number[];
  readonly columns: Readonly<Record<string, readonly number[]>>;
}

interface Program {
  readonly name: string;
  readonly observes: boolean;
  readonly params: object;
}

export class Session {
  private started = false;
  /** Whether the latest bar has yet to be sent. A listing may still change its symbols. */
  private unsent = true;
  private period = 0;

  constructor(
    private readonly connection: Connection,
    private readonly program: Program,
    private readonly context: Context,
    private bar: SentBar,
  ) {}

  observe(bar: SentBar): void {
    this.sendBar();
    if (this.period > 0) this.period++;
    this.bar = bar;
    this.unsent = true;
  }

  /** Takes the bar at which the assets changed, in place of the same one over the old symbols. */
  relist(bar: SentBar): void {
    if (bar.row === this.bar.row && bar.time === this.bar.time) this.bar = bar;
    else this.observe(bar);
  }

  decide(holdings: Float64Array, { period, cash, wealth }: Account): Decision {
    this.period = period;
    this.sendBar();
    const { bar, connection } = this;
    const message = { type: "decide", ...bar, holdings: Array.from(holdings), cash, wealth };
    const { weights } = connection.ask(message);
    if (weights === null) return HOLD;
    if (!Array.isArray(weights) && !isRecord(weights))
      return connection.fail('answered without "weights". Give them by symbol, or null to hold.');
    for (const [key, weight] of Object.entries(weights)) {
      if (Number.isFinite(weight)) continue;
      const symbol = Array.isArray(weights) ? bar.symbols[Number(key)] : key;
      const shown = typeof weight === "number" ? weight : JSON.stringify(weight);
      connection.fail(`gave ${symbol} the weight ${shown}, which is not a finite number.`);
    }
    return weights as Decision;
  }

  private sendBar(): void {
    const { connection, context, bar } = this;
    const { name, params, observes } = this.program;
    try {
      if (!this.started) {
        this.started = true;
        context.onEnd(() => this.end());
        connection.ask({ type: "start", params, seed: context.settings.seed });
      }
      if (this.unsent && observes) connection.ask({ type: "observe", ...bar });
      this.unsent = false;
    } catch (error) {
      // The engine may be a bar further on by now.
      throw placed(error, name, Math.max(1, this.period), Date.parse(bar.time ?? ""));
    }
  }

  private end(): void {
    if (!this.connection.closed) this.sendBar();
    this.connection.close();
  }
}
