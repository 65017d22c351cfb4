// Journals that share a feed each keep their own order of symbols.
import type { Cursor, Position } from "../feeds/bars/bar-events.js";
import type { Remapping } from "../market/remap.js";

export function remapCursor(cursor: Cursor, remapping: Remapping): Cursor {
  const { pending, halted, suspects } = cursor;
  return {
    ...cursor,
    pending: pending && remapping.items(pending),
    halted: halted?.map((asset) => remapping.placeOf(asset)).filter((asset) => asset >= 0),
    suspects: suspects
      ?.map(([asset, price]): [number, number] => [remapping.placeOf(asset), price])
      .filter(([asset]) => asset >= 0),
  };
}

export const remapPosition = (position: Position, remapping: Remapping): Position => ({
  ...position,
  prices: remapping.values(position.prices),
  priceTimes: remapping.values(position.priceTimes),
  cursor: remapCursor(position.cursor, remapping),
});
