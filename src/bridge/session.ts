// One run's talk with a program, which lasts through every change of assets.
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

const dateOf = ({ time, row }: SentBar) => time?.replace("T00:00:00.000Z", "") ?? `row ${row}`;

export class Session {
  private started = false;
  /** Whether the latest bar has yet to be sent. A listing may still change its symbols. */
  private unsent = true;
  private period = 0;

  constructor(
    private readonly connection: Connection,
    private readonly observes: boolean,
    private readonly context: Context,
    private readonly params: object,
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
    const { weights } = connection.ask(message, this.place);
    if (weights === null) return HOLD;
    if (!Array.isArray(weights) && !isRecord(weights))
      return connection.fail(
        `answered without "weights" ${this.place()}. Give them by symbol, or null to hold.`,
      );
    for (const [key, weight] of Object.entries(weights)) {
      if (Number.isFinite(weight)) continue;
      const symbol = Array.isArray(weights) ? bar.symbols[Number(key)] : key;
      const shown = typeof weight === "number" ? weight : JSON.stringify(weight);
      connection.fail(`gave ${symbol} the weight ${shown} ${this.place()}, which is not a number.`);
    }
    return weights as Decision;
  }

  private readonly place = () =>
    `${this.period > 0 ? `in period ${this.period}` : "before the first decision"} (${dateOf(this.bar)})`;

  private sendBar(): void {
    const { connection, context, params } = this;
    if (!this.started) {
      this.started = true;
      context.onEnd(() => this.end());
      connection.ask({ type: "start", params, seed: context.settings.seed }, () => "at its start");
    }
    if (this.unsent && this.observes) connection.ask({ type: "observe", ...this.bar }, this.place);
    this.unsent = false;
  }

  private end(): void {
    if (!this.connection.closed) this.sendBar();
    this.connection.close();
  }
}
