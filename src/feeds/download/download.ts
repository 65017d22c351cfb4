// Past prices of several symbols from one source: all of them, or none.
import { MAX_RATE_AGE_MS } from "../../market/currencies.js";
import { formatDuration } from "../../support/duration.js";
import { InputError, OperationError } from "../../support/errors.js";
import { replaceFile } from "../../support/replace-file.node.js";
import { formatTime } from "../../support/time.js";
import type { Environment } from "../connection/environment.js";
import { BannedError, RefusedError } from "../connection/rest.js";
import { SYSTEM } from "../connection/system.js";
import { MalformedError } from "../connection/wire.js";
import { checkOptions, type DownloadOptions } from "./options.js";
import type { History, Source, SourceContext } from "./source.js";
import { csvOf, type DownloadedRow, rowsOf } from "./table.js";
import { venueSource } from "./venue.js";

export interface DownloadedSymbol {
  readonly symbol: string;
  /** Null where the source does not say. Pence and other hundredths have been made whole units. */
  readonly currency: string | null;
  readonly bars: number;
  readonly first: string;
  readonly last: string;
}

export interface DownloadResult {
  readonly source: string;
  readonly period: string;
  /** The file that was written, if one was asked for. */
  readonly out: string | null;
  readonly symbols: readonly DownloadedSymbol[];
  /** By date, and then in the order of the symbols. */
  readonly rows: readonly DownloadedRow[];
  readonly warnings: readonly string[];
}

// The longest pause to sit out when a source asks for one.
const MAX_WAIT_MS = 150_000;

/**
 * Fetches the adjusted prices and volumes of finished bars, and with `out` writes a file that
 * `loadMarket` reads. If any symbol fails, it writes nothing and rejects, naming each: with
 * InputError if one is unknown or has no prices in the span, and otherwise with OperationError.
 */
export function download(options: DownloadOptions): Promise<DownloadResult> {
  return downloadIn(SYSTEM, options);
}

export async function downloadIn(
  environment: Environment,
  options: DownloadOptions,
): Promise<DownloadResult> {
  const { symbols, source, periodMs, span, currency } = checkOptions(options);
  const { out, restUrl, keys, signal = new AbortController().signal } = options;
  const warnings: string[] = [];
  const context: SourceContext = {
    environment,
    span,
    restUrl,
    patience: { signal, maxWaitMs: MAX_WAIT_MS },
    warn: (text) => options.onNotice?.(text),
    doubt: (text) => warnings.push(text),
  };
  const sourceFor = async (from: number) =>
    source === "yahoo"
      ? (await import("./yahoo.js")).yahooSource({ ...context, span: { ...span, from } })
      : venueSource({ feed: source, symbols, keys }, periodMs, context);

  const histories = new Map<string, History>();
  async function fetchAll(wanted: readonly string[], historyOf: Source): Promise<void> {
    const failures = new Map<string, Error>();
    const done = histories.size;
    for (const [k, symbol] of wanted.entries()) {
      const report = (share: number) =>
        options.onProgress?.({
          symbol,
          position: done + k + 1,
          total: done + wanted.length,
          share,
        });
      report(0);
      try {
        const history = await historyOf(symbol, report);
        if (history.bars.length === 0)
          throw new InputError("no finished bar in this span. Check the symbol, --from and --to");
        histories.set(symbol, history);
        report(1);
      } catch (error) {
        signal.throwIfAborted();
        failures.set(symbol, failureOf(error));
        if (!(error instanceof BannedError)) continue;
        // More requests would only prolong the ban.
        for (const rest of wanted.slice(k + 1))
          failures.set(rest, new OperationError("not asked for, since the source limits requests"));
        break;
      }
    }
    signal.throwIfAborted();
    if (failures.size > 0) throw jointFailure(failures, source, out);
  }
  await fetchAll(symbols, await sourceFor(span.from));
  if (currency) {
    const foreign = new Set(Array.from(histories.values(), (one) => one.currency ?? currency));
    const pairs = [...foreign]
      .flatMap((other) => (other === currency ? [] : `${currency}${other}=X`))
      .filter((pair) => !histories.has(pair));
    // The first price may fall on a day without a rate.
    await fetchAll(pairs, await sourceFor(span.from - MAX_RATE_AGE_MS));
  }

  const rows = rowsOf(histories, periodMs);
  if (out !== undefined) await replaceFile(out, csvOf(rows));
  const summaries = Array.from(histories, ([symbol, { currency, bars }]) => ({
    symbol,
    currency,
    bars: bars.length,
    first: formatTime(bars[0].time),
    last: formatTime(bars[bars.length - 1].time),
  }));
  return {
    source,
    period: formatDuration(periodMs),
    out: out ?? null,
    symbols: summaries,
    rows,
    warnings: [...warnings, ...(currency ? [] : currencyWarnings(summaries))],
  };
}

/** A bug is not one symbol's failure, and is thrown on. */
function failureOf(error: unknown): Error {
  if (error instanceof MalformedError)
    return new OperationError(`the reply is malformed: ${error.message}`);
  if (error instanceof RefusedError && ![400, 422].includes(error.status))
    return new OperationError(error.message);
  if (error instanceof InputError || error instanceof OperationError) return error;
  throw error;
}

function jointFailure(failures: ReadonlyMap<string, Error>, source: string, out?: string): Error {
  const mistake = [...failures.values()].some((error) => error instanceof InputError);
  return new (mistake ? InputError : OperationError)(
    [
      `Cannot download ${[...failures.keys()].join(", ")} from ${source}.${out ? ` Nothing was written to ${out}.` : ""}`,
      ...Array.from(
        failures,
        ([symbol, { message }]) => `  ${symbol}: ${message.replace(/\.?$/, ".")}`,
      ),
    ].join("\n"),
  );
}

function currencyWarnings(symbols: readonly DownloadedSymbol[]): string[] {
  const currencies = [...new Set(symbols.flatMap(({ currency }) => currency ?? []))];
  if (currencies.length < 2) return [];
  const groups = currencies.map((name) => {
    const members = symbols.filter(({ currency }) => currency === name);
    return `${name} (${members.map(({ symbol }) => symbol).join(", ")})`;
  });
  return [
    `The prices are in mixed currencies: ${groups.join(", ")}. They are not converted. Give --currency here to fetch the exchange rates, and to a backtest to apply them.`,
  ];
}
