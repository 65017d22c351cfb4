// The named benchmark sets.
import manifests from "../../replays/datasets.json" with { type: "json" };

export interface Dataset {
  readonly name: string;
  readonly file: string;
  readonly url: string;
  readonly sha256: string;
  readonly periods: number;
  readonly assets: number;
  readonly span: string;
  /** The classic sets have neither dates nor names. */
  readonly dated: boolean;
  /** An index of prices alone, without the dividends that its shares paid. */
  readonly priceIndex?: boolean;
  readonly credit: string;
  /** What must be said wherever the set is used. */
  readonly caveat?: string;
}

const { credit, caveat, datasets: later } = manifests.later;

export const DATASETS: readonly Dataset[] = [
  ...manifests.datasets.map((dataset) => ({ ...dataset, dated: false, credit: manifests.credit })),
  ...later.map((dataset) => ({ ...dataset, dated: true, credit, caveat })),
];
