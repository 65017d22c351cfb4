// Which symbols a feed is asked for, and in how many messages.
import { InputError } from "../../support/errors.js";
import type { FeedContext } from "../feed.js";

// Binance is reported to ignore a longer one.
const MAX_MESSAGE_BYTES = 3900;

export class Subscription {
  private readonly refused = new Set<string>();

  constructor(
    private readonly label: string,
    readonly all: readonly string[],
    private readonly context: FeedContext,
  ) {}

  /** With none left there is nothing to lose by asking for all again. */
  get wanted(): readonly string[] {
    const left = this.all.filter((symbol) => !this.refused.has(symbol));
    return left.length > 0 ? left : this.all;
  }

  /** The symbols that a venue's message speaks of. */
  namedIn(text: string): string[] {
    const words = new Set(
      text.split(/[\s,;:"'()[\]]+/).flatMap((word) => [word, word.replace(/\.$/, "")]),
    );
    return this.all.filter((symbol) => words.has(symbol));
  }

  /** At the start a refused symbol is a mistake. Later it is left out, and counts as closed. */
  refuse(symbols: readonly string[], established: boolean, mistake: string): void {
    if (symbols.length > 0 && !established) throw new InputError(mistake);
    for (const symbol of symbols) {
      if (this.refused.has(symbol)) continue;
      this.refused.add(symbol);
      this.context.warn(
        `${this.label} no longer accepts ${symbol}. It is left out, and counts as closed.`,
      );
    }
  }

  /** The wanted symbols in groups, each of which `message` keeps within the size limit. */
  groups(message: (symbols: readonly string[]) => object): string[][] {
    const size = (symbols: string[]) => Buffer.byteLength(JSON.stringify(message(symbols)));
    const groups: string[][] = [[]];
    for (const symbol of this.wanted) {
      const last = groups[groups.length - 1];
      if (last.length > 0 && size([...last, symbol]) > MAX_MESSAGE_BYTES) groups.push([symbol]);
      else last.push(symbol);
    }
    return groups;
  }
}
