const QUIET_MS = 1000;
const REDRAW_MS = 100;
const WIDTH = 30;

interface Terminal {
  readonly isTTY?: boolean;
  write(text: string): unknown;
}

/** A bar that appears on a terminal once work has taken a second. It needs no event loop. */
export class Progress {
  private due = performance.now() + QUIET_MS;
  private drawn = false;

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

  clear(): void {
    if (this.drawn) this.terminal.write("\r\x1b[K");
    this.drawn = false;
  }
}

/** Does `work` under a progress bar. */
export async function withProgress<Result>(
  label: string,
  work: (onProgress: (progress: { done: number; total: number }) => void) => Promise<Result>,
): Promise<Result> {
  const progress = new Progress(label);
  try {
    return await work(({ done, total }) => progress.update(done, total));
  } finally {
    progress.clear();
  }
}
