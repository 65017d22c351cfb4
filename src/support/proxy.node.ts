// Requests through the proxy that HTTPS_PROXY, HTTP_PROXY and NO_PROXY name.

export const proxiedFetch = (url: string | URL, init?: RequestInit): Promise<Response> =>
  fetch(url, init);
