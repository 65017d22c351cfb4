// The command that is running, for the reports that say how to repeat it.
import { running } from "./io.js";

const quoted = (word: string) =>
  /^[\w%+,./:=@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** Without the webhook, or any address's password and query. */
export function invocation(): string {
  const { words } = running();
  const shown = words
    .filter((word, k) => !word.startsWith("--webhook") && words[k - 1] !== "--webhook")
    .map((word) => (word.includes("://") ? word.replace(/(?<=:\/\/)[^/]*@|\?.*/g, "") : word));
  return ["trimtab", ...shown.map(quoted)].join(" ");
}
