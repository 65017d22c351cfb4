// This is the npm package, which iconv-lite needs in a browser anyway, and not the module of Node.
import { Buffer as PortableBuffer } from "buffer/index.js";
import type * as node from "./buffers.node.js";

export const Buffer = PortableBuffer as unknown as typeof node.Buffer;

export const isAscii = (bytes: Uint8Array) => bytes.every((byte) => byte < 0x80);

export function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

export const gunzip: typeof node.gunzip = async function* (chunks, chunkSize) {
  const parts: Uint8Array[] = [];
  for await (const chunk of chunks) parts.push(chunk);
  const reader = new Blob(parts).stream().pipeThrough(new DecompressionStream("gzip")).getReader();
  // A browser chooses its own sizes, and the first chunk has to show the layout.
  let waiting = Buffer.alloc(0);
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    waiting = Buffer.concat([waiting, next.value]);
    for (; waiting.length >= chunkSize; waiting = waiting.subarray(chunkSize))
      yield waiting.subarray(0, chunkSize);
  }
  if (waiting.length > 0) yield waiting;
};
