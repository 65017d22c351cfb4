// Which column counts shares. Money must never be taken for it.
import { InputError } from "../../support/errors.js";
import { most, near } from "./cells.js";
import * as words from "./words.js";

/** A column of numbers, over the rows that look like positions. */
export interface Figures {
  readonly column: number;
  readonly heading: string;
  readonly label: string;
  readonly cells: readonly string[];
  readonly values: readonly number[];
}

/** A reading that the arithmetic bears out. */
export interface Product {
  readonly quantity: Figures;
  /** Absent where the market's last prices stand in for it. */
  readonly price?: Figures;
  readonly value: Figures;
}

export const QUANTITY_REMEDY = "Name the column of quantities with --quantity-column.";
// First prices of the same day, then prices that have since moved.
const DRIFTS = [0.03, 0.3];

/** Allows for rounding, and for prices in pence or in percent of par. Zeros prove nothing. */
export const multipliesTo = (quantity: number, price: number, value: number) =>
  value !== 0 &&
  [1, 0.01].some(
    (unit) =>
      Math.abs(quantity * price * unit - value) <=
      0.01 * Math.abs(value) + 0.005 * Math.min(Math.abs(quantity), Math.abs(value)) + 0.005,
  );

/** `last` has the market's price for each row. The strongest kind of evidence that there is wins. */
export function productsOf(columns: readonly Figures[], last: readonly number[]): Product[] {
  const rows = [...last.keys()];
  const quoted = rows.filter((r) => last[r] > 0);
  const usable = columns.filter(({ heading }) => !words.saysShareOfWhole(heading));
  const pairs = usable
    .filter(({ heading }) => !words.saysPrice(heading) && !words.saysValue(heading))
    .flatMap((quantity) =>
      usable.filter((value) => value !== quantity).map((value) => ({ quantity, value })),
    );
  const withPrice = (isPrice: (column: Figures) => boolean) =>
    usable
      .filter((price) => !words.saysQuantity(price.heading) && isPrice(price))
      .flatMap((price) => pairs.map((pair) => ({ ...pair, price })))
      .filter(
        ({ quantity, price, value }) =>
          price !== quantity &&
          price !== value &&
          most(rows, (r) => multipliesTo(quantity.values[r], price.values[r], value.values[r])),
      );
  const tracks = (price: (r: number) => number, drift: number) =>
    most(quoted, (r) => near(price(r), last[r], drift));
  const searches: (() => Product[])[] = [
    () => withPrice(({ values }) => tracks((r) => values[r], DRIFTS[0])),
    () => withPrice(({ heading }) => words.saysPrice(heading)),
    () => withPrice(({ values }) => tracks((r) => values[r], DRIFTS[1])),
    ...DRIFTS.map(
      (drift) => () =>
        pairs.filter(
          ({ quantity, value }) =>
            // A price over a column of ones is a price too.
            !tracks((r) => value.values[r], drift) &&
            tracks((r) => value.values[r] / quantity.values[r], drift),
        ),
    ),
  ];
  for (const search of searches) {
    const found = search();
    if (found.length > 0) return found;
  }
  return [];
}

const alike = (columns: readonly Figures[]) =>
  columns.every(({ values }) => values.every((value, r) => Object.is(value, columns[0].values[r])));
const hasCurrency = ({ cells, heading }: Figures) =>
  [heading, ...cells].some((cell) => /\p{Sc}|[円元원]$/u.test(cell) || words.currencyIn(cell));

export interface Choice {
  readonly quantity: Figures;
  readonly why: string;
  /** Nothing speaks for it but that nothing speaks against it. */
  readonly assumed?: boolean;
}

export function chooseQuantity(
  place: string,
  columns: readonly Figures[],
  products: readonly Product[],
  last: readonly number[],
): Choice {
  const refuse = (reason: string) => new InputError(`${place}: ${reason}. ${QUANTITY_REMEDY}`);
  const either = (some: readonly Figures[]) =>
    refuse(`the quantity could be ${some.map(({ label }) => label).join(" or ")}`);
  const borne = [...new Set(products.map(({ quantity }) => quantity))];
  const proven = (quantity: Figures) => {
    const { price, value } = products.filter((product) => product.quantity === quantity)[0];
    return { quantity, why: `times ${price?.label ?? "the last price"} it gives ${value.label}` };
  };
  const asMoney = (column: Figures) =>
    refuse(`${column.label} looks like money, not a quantity of shares`);

  const headed = columns.filter(({ heading }) => words.saysQuantity(heading));
  // A column of zeros is the quantity only if nothing else can be.
  const filled = headed.filter(({ values }) => values.some(Boolean));
  const named = filled.length > 0 || borne.length > 0 ? filled : headed;
  if (named.length > 0) {
    const both = named.filter((column) => borne.includes(column));
    const bare = named.filter(({ heading }) => words.isQuantityWord(heading));
    const best = [both, bare, named].find((some) => some.length > 0 && alike(some));
    if (!best) throw either(named);
    const [quantity] = best;
    if (borne.includes(quantity)) return proven(quantity);
    const empty = headed.filter((column) => !filled.includes(column));
    const isMain = ({ heading }: Figures) => words.isQuantityWord(heading);
    const rivals = columns.filter(
      ({ heading, values }) =>
        values.some(Boolean) &&
        ![words.saysPrice, words.saysValue, words.saysHistory].some((says) => says(heading)),
    );
    if (!isMain(quantity) && empty.includes(quantity) && rivals.length > 0)
      throw either([quantity, ...rivals]);
    if (!isMain(quantity) && filled.length > 0 && empty.length > 0)
      if (empty.some(isMain) || words.saysHistory(quantity.heading)) throw either(headed);
    if (hasCurrency(quantity) || products.some(({ price, value }) => price && value === quantity))
      throw asMoney(quantity);
    return { quantity, why: "by its heading" };
  }

  if (borne.length > 0) {
    if (!alike(borne)) throw either(borne);
    if (hasCurrency(borne[0])) throw asMoney(borne[0]);
    return proven(borne[0]);
  }

  const vague = [words.saysPosition, words.saysAmount].flatMap((says) =>
    columns.filter(({ heading }) => says(heading)),
  );
  const quantity = vague[0] ?? (columns.length === 1 ? columns[0] : undefined);
  if (!quantity) throw refuse("no column is borne out as the quantity by a price and a value");
  if (last.length === 0) return { quantity, why: "only cash is listed" };
  if (hasCurrency(quantity)) throw asMoney(quantity);
  if (quantity.heading === "") return { quantity, why: "it is the only column of numbers" };
  if (mayBeMoney(quantity, last))
    throw refuse(`${quantity.label} could be money, and nothing shows it to be a quantity`);
  return { quantity, why: "no other column can be", assumed: true };
}

function mayBeMoney({ heading, cells, values }: Figures, last: readonly number[]): boolean {
  const { saysValue, saysPrice, saysHistory, saysShareOfWhole, saysAmount } = words;
  if ([saysValue, saysPrice, saysHistory, saysShareOfWhole].some((says) => says(heading)))
    return true;
  // Money stops at cents, and coins do not.
  if (values.some((value) => !near(Math.round(value * 100), value * 100, 1e-12))) return false;
  const buysWholeShares = (value: number, r: number) =>
    near(Math.round(value / last[r]), value / last[r], 1e-4);
  return (
    saysAmount(heading) ||
    cells.every((cell) => /[.,]\d\d$/.test(cell)) ||
    values.every(buysWholeShares)
  );
}
