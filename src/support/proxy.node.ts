// The proxy that HTTPS_PROXY, HTTP_PROXY and NO_PROXY name. Its libraries load only if there is one.
import type { Agent } from "node:http";
import type { Dispatcher } from "undici";
import { InputError } from "./errors.js";

const LOOPBACK = /^((.+\.)?localhost|127(\.\d+){3}|\[::1\])$/;
// Chromium's way to say, in the list of exceptions, that loopback is not one.
const PROXY_LOOPBACK = "<-loopback>";

const setting = (name: string) =>
  (process.env[name.toLowerCase()] || process.env[name] || "").trim();

/** As in curl, a name in NO_PROXY also stands for the names under it. */
export function proxyFor(target: string | URL): string | undefined {
  const { protocol, hostname, port } = new URL(target);
  const secure = protocol === "https:" || protocol === "wss:";
  const variable = secure ? "HTTPS_PROXY" : "HTTP_PROXY";
  const proxy = setting(variable);
  const exceptions = setting("NO_PROXY")
    .toLowerCase()
    .split(/[\s,]+/);
  if (!proxy || (LOOPBACK.test(hostname) && !exceptions.includes(PROXY_LOOPBACK))) return undefined;
  const names = [`.${hostname}`, `.${hostname}:${port || (secure ? 443 : 80)}`];
  const covers = (entry: string) =>
    entry === "*" || names.some((name) => name.endsWith(entry.replace(/^\*?\.?/, ".")));
  if (exceptions.filter(Boolean).some(covers)) return undefined;
  const url = proxy.includes("://") ? proxy : `http://${proxy}`;
  if (/^https?:/i.test(url) && URL.canParse(url)) return url;
  // The value is not shown, since it may hold a password.
  throw new InputError(`${variable} must be an HTTP proxy's address, such as http://proxy:3128.`);
}

const dispatchers = new Map<string, Dispatcher>();

export async function proxiedFetch(
  url: string | URL,
  init?: Pick<RequestInit, "redirect" | "signal"> & { headers?: Record<string, string> },
): Promise<Response> {
  const uri = proxyFor(url);
  if (!uri) return fetch(url, init);
  const undici = await import("undici");
  // Many proxies open tunnels to port 443 only, so plain HTTP is forwarded.
  const dispatcher = dispatchers.get(uri) ?? new undici.ProxyAgent({ uri, proxyTunnel: false });
  dispatchers.set(uri, dispatcher);
  return (await undici.fetch(url, { ...init, dispatcher })) as unknown as Response;
}

/** For a WebSocket's handshake. */
export async function tunnelThrough(proxy: string): Promise<Agent> {
  const { HttpsProxyAgent } = await import("https-proxy-agent");
  return new HttpsProxyAgent(proxy);
}
