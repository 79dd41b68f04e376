// The queue of this page's uploads, and the picture of all running transfers.
import { codes, hasCode } from "./api.js";
import { h } from "./dom.js";
import { bytes, count, reason } from "./format.js";
import { ask, card, foreign, icon, iconButton, note } from "./parts.js";
/** @import {Transfer} from "../../../../dapp/api.js" */
/** @import {Child} from "./dom.js" */
/** @import {Session} from "./session.js" */

/** @typedef {{name: string, file: File}} Picked */
/** @typedef {Picked & {key: number, sent: number, state: "waiting" | "running" | "failed", error?: string, abort: AbortController}} Upload */

const atOnce = 3; // a browser opens six connections, and calls need some
const mostShown = 8;

export class Uploads {
  /** @type {Upload[]} */
  #queue = [];
  #added = 0;
  #session;

  /** @param {Session} session */
  constructor(session) {
    this.#session = session;
  }

  get busy() {
    return this.#queue.some((upload) => upload.state !== "failed");
  }

  /** @param {string} folder @param {Picked[]} picked with names inside the folder */
  async add(folder, picked) {
    const files = picked.map(({ name, file }) => ({ name: folder + name, file }));
    const taken = [];
    for (const { name } of files) if (await this.#exists(name)) taken.push(name);
    if (taken[0] !== undefined) {
      const detail = [foreign(taken[0]), taken.length > 1 ? ` and ${count(taken.length - 1, "other")} are` : " is", " already there. What is replaced cannot be brought back."];
      if (!(await ask({ title: `Replace ${count(taken.length, "file")}?`, detail, yes: "Replace" }))) return;
    }
    for (const file of files) this.#queue.push({ ...file, key: this.#added++, sent: 0, state: "waiting", abort: new AbortController() });
    this.#advance();
  }

  cancelAll() {
    for (const upload of this.#queue.splice(0)) upload.abort.abort();
  }

  /** @param {string} name */
  async #exists(name) {
    if (this.#queue.some((upload) => upload.name === name && upload.state !== "failed")) return true;
    try {
      await this.#session.api.call("renter_stat", name);
      return true;
    } catch (error) {
      if (hasCode(error, codes.notFound)) return false;
      throw error;
    }
  }

  #advance() {
    const free = atOnce - this.#inState("running").length;
    for (const upload of this.#inState("waiting").slice(0, free)) void this.#run(upload);
    this.#session.draw();
  }

  /** @param {Upload["state"]} state */
  #inState(state) {
    return this.#queue.filter((upload) => upload.state === state);
  }

  /** @param {Upload} upload */
  async #run(upload) {
    upload.state = "running";
    /** @param {number} sent */
    const onProgress = (sent) => {
      upload.sent = sent;
      this.#session.draw();
    };
    try {
      await this.#session.api.upload(upload.name, upload.file, { signal: upload.abort.signal, onProgress });
      this.#drop(upload);
    } catch (error) {
      Object.assign(upload, { state: "failed", sent: 0, error: reason(error) });
      this.#advance();
    }
    this.#session.refresh();
  }

  /** @param {Upload} upload */
  #drop(upload) {
    upload.abort.abort();
    this.#queue = this.#queue.filter((other) => other !== upload);
    this.#advance();
  }

  /** @param {Upload} upload */
  #row(upload) {
    const { key, name, file, sent, state, error } = upload;
    const retry = () => {
      upload.state = "waiting";
      this.#advance();
    };
    const progress = sent < file.size ? `${bytes(sent)} of ${bytes(file.size)}` : "Storing on the hosts";
    return transferRow(`own ${key}`, "upload", name,
      state === "failed" ? h("p", { class: "failure", role: "alert" }, `Not stored: ${error}`) : [bar(name, sent, file.size), note(state === "waiting" ? "Waiting" : progress)],
      [state === "failed" && h("button", { key: "retry", onclick: retry }, "Retry"),
        iconButton("close", state === "failed" ? "Dismiss" : "Cancel the upload", { onclick: () => this.#drop(upload) })]);
  }

  /** @param {Transfer[]} running all that the daemon has, whoever started them */
  panel(running) {
    const rows = [...this.#inState("running"), ...this.#inState("failed"), ...this.#inState("waiting")].slice(0, mostShown).map((upload) => this.#row(upload));
    const unseen = this.#queue.length - rows.length;
    for (const { id, direction, name, bytes: moved, size } of running) {
      if (direction === "upload" && this.#queue.some((upload) => upload.name === name)) continue;
      const progress = [bar(name, Number(moved), Number(size ?? 0)), note(size ? `${bytes(moved)} of ${bytes(size)}` : bytes(moved))];
      rows.push(transferRow(id, direction === "upload" ? "upload" : "download", name, progress, null));
    }
    return rows.length > 0 && card("Transfers", unseen > 0 && note(`and ${unseen} more`), h("ul", { class: "transfers" }, rows));
  }
}

/** @param {string} name @param {number} done @param {number} size */
const bar = (name, done, size) => h("progress", { "aria-label": name, max: size || undefined, value: size ? done : undefined });

/** @param {string} key @param {"upload" | "download"} direction @param {string} name @param {Child} progress @param {Child} buttons */
function transferRow(key, direction, name, progress, buttons) {
  return h("li", { key }, icon(direction), h("div", {}, foreign(name), progress), h("div", { class: "buttons" }, buttons));
}

/** The files of a drop, with those inside its folders. @param {DataTransfer} drop @returns {Promise<Picked[]>} */
export async function droppedFiles(drop) {
  // A drop can be read only until the first await.
  const items = [...drop.items].map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  const picked = [];
  for (const { entry, file } of items) {
    if (entry?.isDirectory) for await (const inside of walk(entry)) picked.push(inside);
    else if (file) picked.push({ name: file.name, file });
  }
  return picked;
}

/** @param {FileSystemEntry} entry @returns {AsyncGenerator<Picked>} */
async function* walk(entry) {
  if (entry.isFile) {
    /** @type {File} */
    const file = await new Promise((resolve, reject) => /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject));
    yield { name: entry.fullPath.slice(1), file };
    return;
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return;
    for (const child of batch) yield* walk(child);
  }
}
