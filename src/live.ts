// trimtab/live: paper trading, and its journals.
export type { Alert } from "./journal/records.js";
export { type JournalContents, readJournal } from "./journal/snapshot.js";
export type { PaperEvent, PaperOptions } from "./live/options.js";
export { paper } from "./live/steps.js";
