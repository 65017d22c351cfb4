import { existsSync, readFileSync, statSync } from "node:fs";
import { InputError } from "../../support/errors.js";
import { OutputFile } from "../output-file.js";
import type { Page } from "../page.js";
import { pageHtml } from "./html.js";

/** Claims a report's file before the work starts. The function returned writes it. */
export function claimReport(path: string): (page: Page) => void {
  if (holdsOtherData(path)) {
    throw new InputError(
      `${path} exists and is no report, so it was left alone. Name an .html file for the report.`,
    );
  }
  const file = new OutputFile(path);
  return (page) => file.commit([pageHtml(page)]);
}

// `--report prices.csv` is an easy slip, since the flag's value is optional.
function holdsOtherData(path: string): boolean {
  if (/\.html?$/i.test(path) || !existsSync(path)) return false;
  const stats = statSync(path);
  if (!stats.isFile() || stats.size === 0) return false;
  return stats.size > 1e8 || !readFileSync(path, "latin1").startsWith("<!doctype html>");
}
