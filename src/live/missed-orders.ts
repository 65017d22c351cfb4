// Orders for a subscriber that was away.
import { journalsIn } from "../journal/folder.js";
import { type JournalReader, withJournal } from "../journal/reader.js";
import { InputError } from "../support/errors.js";
import { type OrderEvent, orderEvent, stampOf } from "./notices.js";

/**
 * The committed orders after the one with this `id` or `key`, oldest first, as `onCommit` hears them.
 * In a folder of several journals only a key tells which is meant. After the key of an order that a
 * correction took back come all the orders that were placed since that correction.
 */
export async function ordersAfter(db: string, id: string): Promise<OrderEvent[]> {
  if (typeof db !== "string" || typeof id !== "string")
    throw new InputError("ordersAfter takes a journal's path, and an order's id or key.");
  const paths = journalsIn(db);
  const several = paths.length > 1;
  for (const path of paths.length > 0 ? paths : [db]) {
    const found = await withJournal(path, (journal) => laterOrders(journal, id, several));
    if (found) return found;
  }
  throw new InputError(
    several
      ? `No order in ${db} has the key "${id}". An id needs the path of its own journal.`
      : `No order in ${db} has the id or key "${id}". Check that it came from this journal.`,
  );
}

function laterOrders(journal: JournalReader, id: string, byKey: boolean): OrderEvent[] | undefined {
  const orders = journal.ordersAfter({ period: 0, number: -1 }, -1);
  const events = orders.map((one) => orderEvent(journal, one));
  const place = events.findIndex((event) => event.key === id || (!byKey && event.id === id));
  if (place >= 0) return events.slice(place + 1);
  for (const { kind, record, correction } of journal.replaced()) {
    if (kind !== "order") continue;
    const names = Array.from({ length: correction }, (_, k) => stampOf(journal, record.id, k).key);
    if (names.includes(id) || (!byKey && record.id === id))
      return events.filter(
        ({ period }, k) => journal.correctionOf(period, orders[k].number) >= correction,
      );
  }
  return undefined;
}
