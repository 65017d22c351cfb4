import type { WorkProgress } from "../../research/work.js";
import { printable, span } from "../format.js";

const MINUTE_MS = 60_000;
const QUIET_MS = 1000;
const REDRAW_MS = 100;
const WIDTH = 20;

interface Terminal {
  readonly isTTY?: boolean;
  write(text: string): unknown;
}

/** A bar that appears on a terminal once work has taken a second. It needs no event loop. */
export class Progress {
  private due = performance.now() + QUIET_MS;
  private drawn = false;
  /** When work was first heard of, and how much was done by then. */
  private first: { at: number; done: number } | undefined;
  private readonly announced = new Set<string>();

  constructor(
    private readonly label: string,
    private readonly terminal: Terminal = process.stderr,
  ) {}

  get visible(): boolean {
    return this.terminal.isTTY === true;
  }

  update(done: number, total: number, note = ""): void {
    if (!this.visible || performance.now() < this.due) return;
    this.due = performance.now() + REDRAW_MS;
    this.drawn = true;
    const share = Math.min(1, done / total);
    const bar = "█".repeat(Math.round(share * WIDTH)).padEnd(WIDTH, "░");
    this.terminal.write(`\r${this.label} ${bar} ${Math.floor(100 * share)}% ${note}\x1b[K`);
  }

  /** Shows the time left, and says once, also without a terminal, what will take over a minute. */
  follow({ done, total, leftMs, slowest }: WorkProgress): void {
    const now = performance.now();
    this.first ??= { at: now, done };
    const spentMs = now - this.first.at;
    if (spentMs < QUIET_MS || done === this.first.done) return;
    const left = leftMs ?? (spentMs * (total - done)) / (done - this.first.done);
    const long = slowest ?? (leftMs === undefined ? { name: this.label, leftMs: left } : undefined);
    if (long && long.leftMs > MINUTE_MS && !this.announced.has(long.name)) {
      this.announced.add(long.name);
      this.clear();
      this.terminal.write(`${printable(long.name)} will take about ${span(long.leftMs)}.\n`);
    }
    this.update(
      done,
      total,
      `${span(left)} left${slowest ? `; slowest: ${printable(slowest.name).slice(-32)}` : ""}`,
    );
  }

  clear(): void {
    if (this.drawn) this.terminal.write("\r\x1b[K");
    this.drawn = false;
  }
}
