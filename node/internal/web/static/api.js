// The daemon's public API: calls over HTTP, subscriptions over a WebSocket, and uploads.
/** @import {ErrorCode, Methods, Topics} from "../../../../dapp/api.js" */

/** @satisfies {Record<string, ErrorCode>} */
export const codes = { unauthorized: 1001, notFound: 1005 };

const callTimeout = 20_000;
const longestPause = 4000;

/** The daemon answered, and said no. */
export class Refusal extends Error {
  /** @param {{code: number, message: string}} error */
  constructor({ code, message }) {
    super(message);
    this.code = code;
  }
}

export class Unreachable extends Error {
  constructor() {
    super("the daemon does not answer");
  }
}

/** @param {unknown} error @param {ErrorCode} code */
export const hasCode = (error, code) => error instanceof Refusal && error.code === code;

/** @typedef {{result?: unknown, error?: {code: number, message: string}}} Answer */

export class Api {
  #token;

  /** @param {string} token */
  constructor(token) {
    this.#token = token;
  }

  /**
   * @template {keyof Methods} M
   * @param {M} method @param {Methods[M]["params"]} params
   * @returns {Promise<Methods[M]["result"]>}
   */
  async call(method, ...params) {
    /** @type {Answer} */
    let answer;
    try {
      const response = await fetch("./", {
        method: "POST",
        headers: { Authorization: `Bearer ${this.#token}`, "Content-Type": "application/json" },
        body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }),
        // Deleting a large folder may rightly take long.
        signal: method.startsWith("renter_remove") ? null : AbortSignal.timeout(callTimeout),
      });
      answer = await response.json();
    } catch {
      throw new Unreachable();
    }
    if (answer.error) throw new Refusal(answer.error);
    return /** @type {Methods[M]["result"]} */ (answer.result);
  }

  /**
   * Subscribes, and does so again after every break, until the function returned is called.
   * @param {{[T in keyof Topics]?: (item: Topics[T]) => void}} listeners
   * @param {(live: boolean) => void} onState what happens between false and true is missed
   */
  watch(listeners, onState) {
    const topics = Object.entries(listeners);
    const url = new URL("./", location.href.replace(/^http/, "ws"));
    /** @type {WebSocket} */
    let socket;
    let timer = 0;
    let failures = 0;
    const connect = () => {
      /** @type {Map<unknown, ((item: never) => void) | undefined>} */
      const subscriptions = new Map();
      socket = new WebSocket(url, ["usnode", `bearer.${this.#token}`]);
      socket.onopen = () => {
        for (const [id, [name]] of topics.entries()) {
          const [namespace, topic] = name.split(".");
          socket.send(JSON.stringify({ jsonrpc: "2.0", id, method: `${namespace}_subscribe`, params: [topic] }));
        }
      };
      socket.onmessage = ({ data }) => {
        /** @type {Answer & {id: number, params?: {subscription: string, result: never}}} */
        const message = JSON.parse(data);
        if (message.params) return subscriptions.get(message.params.subscription)?.(message.params.result);
        if (message.error) return socket.close();
        if (subscriptions.set(message.result, topics[message.id]?.[1]).size === topics.length) {
          failures = 0;
          onState(true);
        }
      };
      socket.onclose = () => {
        timer = setTimeout(connect, Math.min(250 * 2 ** failures++, longestPause));
        onState(false);
      };
    };
    connect();
    return () => {
      clearTimeout(timer);
      socket.onclose = socket.onmessage = null;
      socket.close();
    };
  }

  /**
   * Resolves when the hosts have the file. It uses XMLHttpRequest because fetch reports no progress.
   * @param {string} name @param {Blob} content
   * @param {{signal?: AbortSignal, onProgress?: (sent: number) => void}} options
   * @returns {Promise<void>}
   */
  upload(name, content, { signal, onProgress } = {}) {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const query = content instanceof File ? `?mtime=${new Date(content.lastModified).toISOString()}` : "";
      const request = new XMLHttpRequest();
      request.open("PUT", `files/${encodeURIComponent(name)}${query}`);
      request.setRequestHeader("Authorization", `Bearer ${this.#token}`);
      request.responseType = "json";
      request.upload.onprogress = ({ loaded }) => onProgress?.(loaded);
      request.onerror = () => reject(new Error("the connection broke, or the file could not be read"));
      request.onabort = () => reject(new Error("cancelled"));
      request.onload = () => {
        /** @type {Answer | null} */
        const answer = request.response;
        if (request.status === 200) resolve();
        else reject(answer?.error ? new Refusal(answer.error) : new Error(`the daemon answered ${request.status}`));
      };
      signal?.addEventListener("abort", () => request.abort());
      request.send(content);
    });
  }
}
