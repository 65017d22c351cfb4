// trimtab/live: paper trading, and its journals.
export type { Alert, Replaced } from "./journal/records.js";
export { type JournalContents, readJournal } from "./journal/snapshot.js";
export { ordersAfter } from "./live/missed-orders.js";
export type { JournalEvent as Notice } from "./live/notices.js";
export type { PaperEvent, PaperOptions } from "./live/options.js";
export { paper, type ResumeOptions } from "./live/steps.js";
