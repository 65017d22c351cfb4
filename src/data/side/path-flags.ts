// A side file takes reading flags after its path, as in index.csv:input=percent.
import { fileExists } from "../../support/host.node.js";

export interface FlaggedPath {
  readonly path: string;
  /** By their names in camel case. */
  readonly flags: Readonly<Record<string, string>>;
}

export function splitFlags(text: string): FlaggedPath {
  const [path, ...pairs] = fileExists(text) ? [text] : text.split(/:(?=[a-zA-Z][\w-]*=)/);
  const flags = pairs.map((pair) => {
    const at = pair.indexOf("=");
    const name = pair.slice(0, at).replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
    return [name, pair.slice(at + 1)];
  });
  return { path, flags: Object.fromEntries(flags) };
}
