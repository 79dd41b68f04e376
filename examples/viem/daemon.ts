// A typed client of a renter's daemon. It runs in Node.js and in browsers.
import { http } from "viem";
import type { Methods } from "../../dapp/api.js";

export type Daemon = ReturnType<typeof connect>;

export function connect(url: string, token: string) {
  const headers = { Authorization: `Bearer ${token}` };
  // A call that may spend must not be sent twice.
  const { request } = http(url, { fetchOptions: { headers }, retryCount: 0, timeout: 60_000 })({});

  async function transfer(name: string, init: RequestInit) {
    const response = await fetch(`${url}/files/${encodeURIComponent(name)}`, { ...init, headers });
    if (!response.ok) throw new Error(`${name}: ${await response.text()}`);
    return new Uint8Array(await response.arrayBuffer());
  }

  return {
    call: <M extends keyof Methods>(method: M, ...params: Methods[M]["params"]) => request({ method, params }) as Promise<Methods[M]["result"]>,
    upload: (name: string, body: Uint8Array<ArrayBuffer>) => transfer(name, { method: "PUT", body }),
    download: (name: string) => transfer(name, { method: "GET" }),
  };
}
