import { copyFileSync, statSync } from "node:fs";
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
