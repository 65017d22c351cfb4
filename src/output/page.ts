// A page as data. The browser draws it and sets every string as text, so nothing here is markup.

export type Unit = "figure" | "percent";

export interface Series {
  readonly label: string;
  readonly values: readonly (number | null)[];
  /** Drawn grey and dashed, as something to compare against. */
  readonly reference?: boolean;
  /** Picks its colour and dash, in place of its position. */
  readonly look?: number;
  /** In a stacked chart, it is stacked downwards from zero. */
  readonly negative?: boolean;
  /** Off until the reader picks it in the legend. */
  readonly hidden?: boolean;
}

export interface Axis {
  readonly label: string;
  readonly unit: Unit | "time";
  readonly values: readonly number[];
}

export interface ChartSection {
  readonly kind: "chart";
  readonly title: string;
  readonly note?: string;
  readonly x: Axis;
  readonly series: readonly Series[];
  readonly unit: Unit;
  readonly style?: "log" | "stacked" | "area" | "points";
  readonly wide?: boolean;
  /** A log scale goes no lower. */
  readonly floor?: number;
}

/** Text, or text with the number that it sorts by. */
export type TableCell =
  | string
  | {
      readonly text: string;
      readonly value: number | null;
      readonly strong?: boolean /** What a heat map shades it by, if not its value. */;
      readonly shade?: number;
    };

export interface TableSection {
  readonly kind: "table";
  readonly title: string;
  readonly note?: string;
  readonly headings: readonly string[];
  readonly rows: readonly (readonly TableCell[])[];
  /** Shades each numeric cell by its value, and keeps the order of the rows. */
  readonly heatMap?: boolean;
  /** A heat map is blue above this value, and red below. */
  readonly neutral?: number;
  /** Shares its line with another section, where the screen is wide enough. */
  readonly narrow?: boolean;
  /** The other rows wait behind a button. */
  readonly shownRows?: number;
}

export interface FactsSection {
  readonly kind: "facts";
  readonly title: string;
  readonly note?: string;
  readonly facts: readonly (readonly [label: string, text: string])[];
  /** Shown large, as the figures to read first. */
  readonly headline?: boolean;
}

export interface HeadingSection {
  readonly kind: "heading";
  readonly id?: string;
  readonly title: string;
  readonly note?: string;
}

/** Whether all is well with a run. */
export interface StatusSection {
  readonly kind: "status";
  readonly title: string;
  readonly note?: string;
  readonly tone: "good" | "calm" | "bad";
  readonly lines: readonly string[];
}

export type Section = StatusSection | ChartSection | TableSection | FactsSection | HeadingSection;

export interface Page {
  readonly title: string;
  readonly subtitle: string;
  /** To headings. */
  readonly links?: readonly { readonly text: string; readonly id: string }[];
  readonly warnings: readonly string[];
  readonly sections: readonly Section[];
  /** Where a live page fetches its next state. */
  readonly refreshFrom?: string;
}
