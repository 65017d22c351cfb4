// Finished runs in SQLite, so that an interrupted sweep carries on.
import { createHash } from "node:crypto";
import type Database from "better-sqlite3";
import manifest from "../../package.json" with { type: "json" };
import { explain, identify } from "../journal/database.js";
import { sqlite } from "../journal/sqlite.js";
import { InputError, messageOf } from "../support/errors.js";
import { isFinished, type Job, type Runner } from "./job.js";

/** "TRSW", in the file's header. */
const APPLICATION_ID = 0x54525357;

export class SweepStore {
  reused = 0;
  private readonly db: Database.Database;
  private readonly select: Database.Statement<[string], string>;
  private readonly insert: Database.Statement<[string, string]>;

  constructor(private readonly path: string) {
    const kind = identify(path);
    if (kind !== "absent" && kind !== APPLICATION_ID) {
      throw new InputError(
        `${path} holds something other than a sweep, so it was left alone. Choose another --db.`,
      );
    }
    const Driver = sqlite();
    try {
      this.db = new Driver(path);
    } catch (error) {
      throw new InputError(`Cannot open ${path}: ${messageOf(error)}.`);
    }
    // The id goes in before the log is switched on, so that the file's own header has it.
    this.attempt(() =>
      this.db.exec(`PRAGMA application_id = ${APPLICATION_ID};
        PRAGMA journal_mode = WAL;
        PRAGMA synchronous = NORMAL;
        CREATE TABLE IF NOT EXISTS runs (key TEXT PRIMARY KEY, summary TEXT NOT NULL) STRICT;`),
    );
    this.select = this.db
      .prepare<[string], string>("SELECT summary FROM runs WHERE key = ?")
      .pluck();
    this.insert = this.db.prepare("INSERT OR REPLACE INTO runs VALUES (?, ?)");
  }

  /**
   * Runs only what is not stored yet. A run is known by the content of its prices and strategy, so
   * a changed file is never answered with an old result.
   */
  around(runner: Runner, marketHashes: readonly string[], strategyKey: string): Runner {
    const sorted = (values: object) => Object.entries(values).sort(([a], [b]) => (a < b ? -1 : 1));
    const keyOf = ({ market, params, options, rows }: Job) => {
      const run = [marketHashes[market], strategyKey, sorted(params), sorted(options), rows];
      return createHash("sha256")
        .update(manifest.version)
        .update(JSON.stringify(run))
        .digest("hex");
    };
    return {
      width: runner.width,
      run: async (job) => {
        const key = keyOf(job);
        const stored = this.attempt(() => this.select.get(key));
        if (stored !== undefined) {
          this.reused++;
          return { summary: JSON.parse(stored) };
        }
        const outcome = await runner.run(job);
        if (isFinished(outcome))
          this.attempt(() => this.insert.run(key, JSON.stringify(outcome.summary)));
        return outcome;
      },
      close: () => runner.close().finally(() => this.db.close()),
    };
  }

  private attempt<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      throw explain(this.path, error);
    }
  }
}
