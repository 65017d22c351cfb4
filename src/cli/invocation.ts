// The command that is running, for the reports that say how to repeat it.
let words: readonly string[] = [];

export function noteInvocation(expanded: readonly string[]): void {
  words = expanded;
}

const quoted = (word: string) =>
  /^[\w%+,./:=@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** Without the webhook, or any address's password and query. */
export function invocation(): string {
  const shown = words
    .filter((word, k) => !word.startsWith("--webhook") && words[k - 1] !== "--webhook")
    .map((word) => (word.includes("://") ? word.replace(/(?<=:\/\/)[^/]*@|\?.*/g, "") : word));
  return ["trimtab", ...shown.map(quoted)].join(" ");
}
