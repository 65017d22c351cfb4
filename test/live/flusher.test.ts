import { copyFileSync, statSync } from "node:fs";
import { open as openFile } from "node:fs/promises";
import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { Flusher } from "../../src/journal/flusher.js";
import { openDatabase } from "../../src/journal/sqlite.js";
import { scratch } from "../support/files.js";

afterEach(() => vi.useRealTimers());

function open() {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  const path = join(scratch(), "run.db");
  const db = openDatabase(path);
  db.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA wal_autocheckpoint = 0");
  db.exec("PRAGMA user_version = 2; CREATE TABLE bars (prices BLOB)");
  const flusher = new Flusher(db);
  const commit = () => {
    flusher.beforeCommit();
    db.exec("INSERT INTO bars VALUES (zeroblob(100))");
  };
  return { path, db, commit };
}

// First, so that no sync of another test is still under way.
test("a burst of commits is synced, though a reader keeps it from being folded", async () => {
  const { path, db, commit } = open();
  const file = await openFile(import.meta.filename);
  const datasync = vi.spyOn(Object.getPrototypeOf(file), "datasync");
  await file.close();
  db.pragma("wal_checkpoint(TRUNCATE)");
  const reader = openDatabase(path).exec("BEGIN; SELECT * FROM bars");
  for (let k = 0; k < 300; k++) commit();
  vi.advanceTimersByTime(1000);
  vi.useRealTimers();
  await vi.waitFor(() => expect(datasync.mock.contexts.length).toBeGreaterThan(0));
  datasync.mockRestore();
  reader.close();
  db.close();
});

test("once a run is quiet, a copy of the file alone has every commit", () => {
  const { path, db, commit } = open();
  for (let k = 0; k < 3; k++) commit();
  vi.advanceTimersByTime(1000);
  copyFileSync(path, `${path}.copy`);
  const copy = openDatabase(`${path}.copy`);
  expect(copy.prepare("SELECT count(*) FROM bars").pluck().get()).toBe(3);
  expect(copy.pragma("user_version", { simple: true })).toBe(2);
  copy.close();
  db.close();
});

test("the log of a run that is never quiet stays short", () => {
  const { path, db, commit } = open();
  for (let k = 0; k < 2000; k++) {
    commit();
    vi.advanceTimersByTime(20);
  }
  // Each commit writes a page or more.
  expect(statSync(`${path}-wal`).size / 4096).toBeLessThan(400);
  db.close();
});
