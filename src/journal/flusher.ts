// A commit survives a crash at once, but a power cut only after it has reached the disk. Waiting
// for the disk takes milliseconds, so that is done in the background.
import { open, realpath } from "node:fs/promises";
import type { Database } from "better-sqlite3";

const FLUSH_MS = 200;
const COMMITS_IN_LOG = 150;

type Checkpoint = Record<"log" | "checkpointed", number>;

/** Syncs the write-ahead log in the background, and folds it into the file when quiet or long. */
export class Flusher {
  private timer: NodeJS.Timeout | undefined;
  private error: unknown;
  private unsynced = false;
  private room = 0;

  constructor(private readonly db: Database) {
    this.renewRoom();
  }

  /** Throws if an earlier commit could not be flushed. */
  beforeCommit(): void {
    if (this.error) throw this.error;
    this.unsynced = true;
    this.room--;
    this.timer ??= setTimeout(() => this.flush(), FLUSH_MS);
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private flush(): void {
    if (this.unsynced && this.room > 0) {
      this.timer?.refresh();
      // SQLite then meets the same fault, and names it.
      this.syncLog().catch(() => this.fold());
    } else {
      this.timer = undefined;
      this.fold();
    }
    this.unsynced = false;
  }

  /** The log bears no locks, so closing this descriptor drops none of SQLite's. */
  private async syncLog(): Promise<void> {
    const log = await open(`${await realpath(this.db.name)}-wal`, "r+");
    await log.datasync().finally(() => log.close());
  }

  private fold(): void {
    const { db } = this;
    if (!db.open) return;
    this.renewRoom();
    try {
      const [{ log, checkpointed }] = db.pragma("wal_checkpoint(PASSIVE)") as Checkpoint[];
      // A reader can hold the checkpoint back, and then SQLite may not have synced the log.
      if (!db.memory && (checkpointed < log || log < 0)) {
        this.syncLog().catch((error) => {
          this.error = error;
        });
        return;
      }
      // The first write to an emptied log waits for the disk. This one spares a bar that wait.
      db.pragma(`user_version = ${db.pragma("user_version", { simple: true })}`);
    } catch (error) {
      this.error = error;
    }
  }

  /** Uneven, so that the journals of a desk do not all fold at once. */
  private renewRoom(): void {
    this.room = COMMITS_IN_LOG * (0.5 + Math.random());
  }
}
