import type { Command } from "commander";
import type { Page } from "../output/page.js";
import { claimReport } from "../output/pages/report-file.js";
import { invocation } from "./invocation.js";
import { note } from "./output.js";

export interface ReportFlag {
  readonly report?: string | true;
}

export function addReportFlag(command: Command): Command {
  return command.option(
    "--report [file]",
    "write a self-contained HTML report (default: report.html)",
  );
}

/** Claims the report's file before the work starts. The function returned writes it. */
export function openReport({ report }: ReportFlag): ((page: Page) => void) | undefined {
  if (report === undefined) return undefined;
  const path = report === true ? "report.html" : report;
  const write = claimReport(path);
  return (page) => {
    const facts = [["command", invocation()]] as const;
    write({
      ...page,
      sections: [...page.sections, { kind: "facts", title: "To repeat this", facts }],
    });
    note(`Wrote ${path}`);
  };
}
