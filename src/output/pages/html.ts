import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { packageFile } from "../../support/package-file.node.js";
import type { Page } from "../page.js";

const escapeText = (text: string) => text.replace(/[&<>"]/g, (char) => `&#${char.charCodeAt(0)};`);

/** Six figures are plenty for a chart, and halve the file. Whole numbers such as times stay whole. */
export function pageJson(page: Page): string {
  const shorten = (_: string, value: unknown) =>
    typeof value === "number" && !Number.isSafeInteger(value)
      ? Number(value.toPrecision(6))
      : value;
  return JSON.stringify(page, shorten).replaceAll("<", "\\u003c");
}

/** One file with everything in it. Its policy lets nothing else load or run. */
export function pageHtml(page: Page): string {
  const script = readFileSync(packageFile("dist/page.js"), "utf8");
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'`,
    "style-src 'unsafe-inline'",
    "img-src data:",
    ...(page.refreshFrom ? ["connect-src 'self'"] : []),
  ];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
<link rel="icon" href="data:,">
<title>${escapeText(page.title)} · Trimtab</title>
<style>${readFileSync(packageFile("dist/page.css"), "utf8")}</style>
</head>
<body>
<main><noscript>This page draws its charts with JavaScript, which is switched off.</noscript></main>
<script type="application/json" id="page">${pageJson(page)}</script>
<script>${script}</script>
</body>
</html>
`;
}
