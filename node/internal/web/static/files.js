// The renter's files: a folder's list, one file's page, and what can be done to them.
import { h } from "./dom.js";
import { bytes, moment, visible } from "./format.js";
import { ask, card, empty, facts, foreign, icon, iconButton, note, pager, table } from "./parts.js";
import { href, route } from "./route.js";
import { healthStrip, shardMap } from "./shards.js";
import { renterStats } from "./spending.js";
import { droppedFiles } from "./uploads.js";
/** @import {File, RenterStatus} from "../../../../dapp/api.js" */
/** @import {Session, View} from "./session.js" */

/** @param {string} name */
const isFolder = (name) => name.endsWith("/");

/** @param {string} name */
const parentOf = (name) => name.slice(0, name.lastIndexOf("/", name.length - 2) + 1);

/** @param {File} file */
const modified = ({ modTime }) => (modTime ? moment(new Date(modTime)) : "");

/** @type {View} */
export async function filesView(session, { renter, readOnly }) {
  const name = route().get("name") ?? "";
  if (name && !isFolder(name)) return filePage(session, name, readOnly);
  const [page, transfers] = await Promise.all([
    session.api.call("renter_list", { prefix: name, delimiter: "/", after: route().get("after") ?? "" }),
    session.api.call("renter_transfers"),
  ]);
  const entries = page.items.filter((file) => file.name !== name).sort((a, b) => Number(isFolder(b.name)) - Number(isFolder(a.name)));
  return () => [
    renter && renterStats(renter),
    session.uploads.panel(transfers),
    h("section", { class: "card files", key: "files", "aria-label": "Files", ...(readOnly ? {} : dropTarget(session, name)) },
      h("header", {}, breadcrumbs(name), !readOnly && toolbar(session, name)),
      entries.length > 0 ? table(["Name", "Size", "Modified", "Shards", "Actions"], entries.map((file) => row(session, file, readOnly))) : nothingHere(name, renter),
      pager("files", page.next),
      readOnly
        ? note("This token is read-only. Uploading, downloading and deleting need the one in ", h("code", {}, "api.token"), ".")
        : h("p", { class: "dropzone" }, icon("upload"), "Drop files or folders here. They are encrypted before they reach a host.")),
  ];
}

/** @param {string} folder @param {RenterStatus | undefined} renter */
function nothingHere(folder, renter) {
  if (!renter?.recovered) return empty("Looking for your files", "The renter is still reading the chain and asking its hosts.");
  if (!renter.ready) return empty("No files, and too few hosts to store any", "With a budget, the renter finds hosts by auction. ", h("a", { href: href("spending") }, "See the budget"), ".");
  return empty(folder ? "This folder is empty" : "No files yet", "What you store here, with ", h("code", {}, "usnode put"), " or over S3 shows in this list.");
}

/** @param {string} name */
function breadcrumbs(name) {
  const steps = [];
  for (let at = name; at !== ""; at = parentOf(at)) steps.unshift(at);
  const links = ["", ...steps].map((at) =>
    h("li", { key: at }, h("a", { href: href("files", { name: at }), "aria-current": at === name && "location" },
      at ? foreign(at.slice(parentOf(at).length).replace(/\/$/, "")) : "All files")));
  return h("nav", { "aria-label": "Folders" }, h("ol", { class: "crumbs" }, links));
}

/** @param {Session} session @param {File} file @param {boolean} readOnly */
function row(session, file, readOnly) {
  const { name } = file;
  const folder = isFolder(name);
  const link = h("a", { class: "name", href: href("files", { name }) }, icon(folder ? "folder" : "file"), foreign(name.slice(parentOf(name).length)));
  const details = folder ? [null, null, null] : [bytes(file.size), modified(file), healthStrip(file)];
  return { key: name, cells: [link, ...details, !readOnly && actions(session, name)] };
}

/** @param {Session} session @param {string} name @param {boolean} readOnly */
async function filePage(session, name, readOnly) {
  const [file, shards] = await Promise.all([session.api.call("renter_stat", name), session.api.call("renter_shards", name)]);
  return () => [
    h("section", { class: "card across", "aria-label": "File" },
      h("header", {}, breadcrumbs(name), !readOnly && actions(session, name)),
      facts([["Size", bytes(file.size)], ["Modified", modified(file)], ["Health", healthStrip(file)]])),
    card("Shards", null, shardMap(file, shards)),
  ];
}

/** @param {Session} session @param {string} name */
function actions(session, name) {
  const shown = visible(name);
  return h("div", { class: "buttons" },
    !isFolder(name) && iconButton("download", `Download ${shown}`, { onclick: () => session.attempt(`${shown} was not downloaded`, () => download(session, name)) }),
    iconButton("trash", `Delete ${shown}`, { onclick: () => session.attempt(`${shown} was not deleted`, () => remove(session, name)) }));
}

/** With a ticket the browser streams to disk by itself, whatever the size. @param {Session} session @param {string} name */
async function download(session, name) {
  const ticket = await session.api.call("renter_ticket", name);
  session.downloads.add(name);
  h("a", { href: `.${ticket.path}`, download: "" }).click();
}

/** @param {Session} session @param {string} name */
async function remove(session, name) {
  const folder = isFolder(name);
  const detail = [foreign(name), folder ? " and all that is in it" : "", " will be deleted from the hosts. This cannot be undone."];
  if (!(await ask({ title: folder ? "Delete this folder?" : "Delete this file?", detail, yes: "Delete" }))) return;
  await (folder ? session.api.call("renter_removeAll", name) : session.api.call("renter_remove", [name]));
  if (route().get("name") === name) location.hash = href("files", { name: parentOf(name) });
}

/** @param {Session} session @param {string} parent */
async function makeFolder(session, parent) {
  const field = h("input", { "aria-label": "Name", required: true });
  if (!(await ask({ title: "New folder", detail: "What is its name?", yes: "Create", field }))) return;
  await session.api.upload(`${parent}${field.value}/`, new Blob());
}

/** @param {Session} session @param {string} folder */
function toolbar(session, folder) {
  /** @param {Event} event */
  const onchange = (event) => {
    const picker = /** @type {HTMLInputElement} */ (event.target);
    const picked = [...(picker.files ?? [])].map((file) => ({ name: file.name, file }));
    picker.value = ""; // so that the same file can be picked again
    return session.attempt("Nothing was uploaded", () => session.uploads.add(folder, picked));
  };
  return h("div", { class: "buttons" },
    h("button", { onclick: () => session.attempt("The folder was not made", () => makeFolder(session, folder)) }, "New folder"),
    h("button", { class: "primary", onclick: () => document.getElementById("picker")?.click() }, icon("upload"), "Upload"),
    h("input", { id: "picker", type: "file", multiple: true, hidden: true, onchange }));
}

/** @param {Session} session @param {string} folder @returns {import("./dom.js").Attributes} */
function dropTarget(session, folder) {
  /** @param {Event} event @param {boolean} on */
  const light = (event, on) => /** @type {Element} */ (event.currentTarget).toggleAttribute("data-dragging", on);
  return {
    ondragover: (event) => light(event, true),
    ondragleave: (event) => light(event, false),
    ondrop: (event) => {
      light(event, false);
      const drop = /** @type {DragEvent} */ (event).dataTransfer;
      return drop && session.attempt("Nothing was uploaded", async () => session.uploads.add(folder, await droppedFiles(drop)));
    },
  };
}
