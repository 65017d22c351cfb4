import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, realpath, rename, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { fileError } from "./errors.js";

/** Renames into place, so that nobody ever reads half a file. A link keeps pointing at it. */
export async function replaceFile(
  path: string,
  content: Uint8Array | Iterable<string>,
): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const partial = `${target}.${randomUUID()}.part`;
  try {
    await mkdir(dirname(target), { recursive: true });
    await writeFile(partial, content, { flush: true });
    await rename(partial, target);
  } catch (error) {
    if (existsSync(partial)) await rm(partial);
    throw fileError("write", path, error);
  }
}
