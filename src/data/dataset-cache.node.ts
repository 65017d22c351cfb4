// Where the named sets are cached, and how they are fetched and verified.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import envPaths from "env-paths";
import { type Market, marketOf, numberedSymbol } from "../market/market.js";
import { fileError, InputError, messageOf, OperationError } from "../support/errors.js";
import { noted, warning } from "../support/notice.js";
import { proxiedFetch } from "../support/proxy.node.js";
import { replaceFile } from "../support/replace-file.node.js";
import type { Dataset } from "./datasets.js";

const DOWNLOAD_TIMEOUT_MS = 120_000;

export function datasetPath(dataset: Dataset): string {
  return join(process.env.TRIMTAB_DATA || envPaths("trimtab", { suffix: "" }).cache, dataset.file);
}

const sha256 = (bytes: Uint8Array) => createHash("sha256").update(bytes).digest("hex");

/** The checksum vouches for the layout, so nothing is guessed or checked. */
export async function loadDataset(dataset: Dataset): Promise<Market> {
  const { name, assets, periods, dated } = dataset;
  const bytes = await datasetBytes(dataset);
  const text = (
    dataset.file.endsWith(".gz") ? (await import("node:zlib")).gunzipSync(bytes) : bytes
  ).toString("latin1");
  const header = text.slice(0, text.indexOf("\n"));
  const body = text.slice(header.length + 1);
  const times = new Float64Array(periods + 1).fill(Number.NaN);
  const prices = new Float64Array((periods + 1) * assets).fill(1);
  // A classic set leaves out its starting price of 1, and its header holds placeholders.
  let r = dated ? 0 : 1;
  const first = dated ? 1 : 0;
  for (const line of body.trimEnd().split("\n")) {
    const row = line.split(",");
    if (dated) times[r] = Date.parse(row[0]);
    for (let i = 0; i < assets; i++) prices[r * assets + i] = Number(row[first + i]) || Number.NaN;
    r++;
  }
  const symbols = dated
    ? header.trim().split(",").slice(first)
    : Array.from({ length: assets }, (_, i) => numberedSymbol(i));
  const market = marketOf({ name, symbols }, { times, prices });
  if (!dataset.priceIndex) return market;
  const caveat = `${name} has no dividends, so it understates what holding the index earned, and flatters whatever is compared with it.`;
  return { ...market, ...noted([warning("no-dividends", caveat)]) };
}

/** The verified bytes of a data set, downloaded first if they are not in the cache. */
export async function datasetBytes(
  dataset: Dataset,
  onDownload?: (url: string) => void,
): Promise<Buffer> {
  const path = datasetPath(dataset);
  if (!existsSync(path)) {
    onDownload?.(dataset.url);
    await replaceFile(path, await download(dataset, path));
  }
  const bytes = await readFile(path).catch((error) => {
    throw fileError("read", path, error);
  });
  if (sha256(bytes) !== dataset.sha256) {
    throw new InputError(
      `${path} is not the ${dataset.name} data set: its SHA-256 checksum should be ${dataset.sha256}. Move it away, and it will be downloaded again from ${dataset.url}`,
    );
  }
  return bytes;
}

async function download(dataset: Dataset, path: string): Promise<Uint8Array> {
  try {
    const response = await proxiedFetch(dataset.url, {
      signal: AbortSignal.timeout(DOWNLOAD_TIMEOUT_MS),
    });
    if (!response.ok) throw new Error(`HTTP ${response.status}`);
    const bytes = new Uint8Array(await response.arrayBuffer());
    if (sha256(bytes) !== dataset.sha256) throw new Error("what arrived has the wrong checksum");
    return bytes;
  } catch (error) {
    const cause = messageOf(error instanceof Error && error.cause ? error.cause : error);
    throw new OperationError(
      `Cannot download ${dataset.name} (${cause}). Fetch ${dataset.url} yourself and save it as ${path}`,
    );
  }
}
