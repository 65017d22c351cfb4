// Work on bytes that Node does natively.
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";

export { Buffer, isAscii, isUtf8 } from "node:buffer";

export const gunzip = (chunks: AsyncIterable<Buffer>, chunkSize: number): AsyncIterable<Buffer> =>
  pipeline(chunks, createGunzip({ chunkSize }), () => {});
