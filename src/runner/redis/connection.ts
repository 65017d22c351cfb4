// What a sweep and its workers agree on: how to reach Redis, and what things are called there.
import { Redis } from "ioredis";
import * as z from "zod/mini";
import manifest from "../../../package.json" with { type: "json" };
import { InputError, messageOf, OperationError } from "../../support/errors.js";

const CONNECT_TIMEOUT_MS = 4000;
const RECONNECT_MS = 1000;

export const PREFIX = "trimtab";
export const BUILT_IN_QUEUE = "built-in";

/** A job on the wire. It names things and carries neither code nor paths. */
export const wireJob = z.object({
  market: z.string(),
  strategy: z.string(),
  params: z.record(z.string(), z.unknown()),
  options: z.record(z.string(), z.unknown()),
  rows: z.optional(z.readonly(z.tuple([z.int(), z.int()]))),
  decideTimeout: z.optional(z.number().check(z.positive())),
});
export type WireJob = z.infer<typeof wireJob>;

/** Only workers of the same version, with the same strategy, listen on a queue. */
export const queueName = (kind: string) => `${manifest.version}-${kind}`;
/** Exists while some worker listens on the queue, since each keeps renewing it. */
export const workerKey = (kind: string) => `${PREFIX}:worker:${queueName(kind)}`;
export const marketKey = (hash: string) => `${PREFIX}:market:${hash}`;

/** The address without its password, for messages. */
export function shownAddress(url: string): string {
  const parsed = URL.parse(url);
  if (!parsed || !/^rediss?:$/.test(parsed.protocol) || !parsed.host)
    throw new InputError("--redis must be a URL such as redis://127.0.0.1:6379.");
  const database = parsed.pathname.slice(1) || parsed.searchParams.get("db");
  return `${parsed.protocol}//${parsed.host}${database ? `/${database}` : ""}`;
}

/** Fails at once if Redis is not there. After that, a lost connection is retried only if asked. */
export async function connect(url: string, reconnect: boolean): Promise<Redis> {
  const address = shownAddress(url);
  let connected = false;
  let cause: unknown;
  const redis = new Redis(url, {
    lazyConnect: true,
    disconnectTimeout: 100,
    maxRetriesPerRequest: null,
    retryStrategy: () => (connected && reconnect ? RECONNECT_MS : null),
  });
  redis.on("error", (error) => {
    cause ??= error;
  });
  try {
    await promptly(redis.connect().then(() => redis.ping()));
  } catch (error) {
    redis.disconnect();
    throw new OperationError(
      `Cannot reach Redis at ${address}: ${messageOf(cause ?? error)}. Check that it runs, and the URL.`,
    );
  }
  connected = true;
  return redis;
}

/** A server that hangs, or one behind a dead link, never refuses: it only stays silent. */
export function promptly<Reply>(reply: Promise<Reply>, limitMs = CONNECT_TIMEOUT_MS) {
  return new Promise<Reply>((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`no answer in ${limitMs / 1000} s`)), limitMs);
    reply.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
