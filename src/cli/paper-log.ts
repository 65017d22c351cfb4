import { labelOf } from "../engine/strategy/strategy.js";
import type { RunEvent } from "../live/events.js";
import { timeCell } from "../output/csv/csv.js";
import { money, quantityText } from "../output/format.js";
import { note } from "./output.js";

const SPACING_MS = 200;
const ORDERS_SHOWN = 3;

/** The run's log, with a line for each period, thinned out when a replay runs faster than anyone can read. */
export function runLogger(named: boolean): (event: RunEvent) => void {
  const due = new Map<object, number>();
  return (event) => {
    if (event.type === "log") note(event.text);
    if (event.type !== "step") return;
    const { step, missed, strategy } = event;
    const { closed, actions = [], opened } = step;
    const atOpen = actions.filter(({ side }) => side === "buy" || side === "sell");
    const orders = [...atOpen, ...opened.orders];
    if (performance.now() < (due.get(strategy) ?? 0)) return;
    due.set(strategy, performance.now() + SPACING_MS * (due.size || 1));
    const shown = orders
      .slice(0, ORDERS_SHOWN)
      .map((order) =>
        order.quantity > 0
          ? `${order.side} ${quantityText(order.quantity)} ${order.symbol} at ${money(order.price)}${atOpen.includes(order) ? " (open)" : ""}`
          : `${order.side} ${money(order.fee)}`,
      );
    if (orders.length > ORDERS_SHOWN) shown.push(`${orders.length - ORDERS_SHOWN} more`);
    const action = missed ? "missed, so not traded" : shown.join(", ") || "no orders";
    const name = named ? `${labelOf(strategy)}  ` : "";
    note(
      `${name}period ${opened.period}  ${timeCell(closed.time)}  wealth ${money(closed.wealth)}  ${action}`,
    );
  };
}
