// Pictures of a file's shards.
import { h } from "./dom.js";
import { count, id } from "./format.js";
import { account, badge, note } from "./parts.js";
import { href } from "./route.js";
/** @import {File, Shard} from "../../../../dapp/api.js" */

/** @param {File} file @returns {{tone: import("./parts.js").Tone, word: string, meaning: string}} */
function healthOf(file) {
  const [good, needed, total] = [Number(file.goodShards), Number(file.minShards), Number(file.totalShards)];
  if (file.local) return { tone: "info", word: "Local only", meaning: "It is only on this machine so far, and will reach the hosts shortly." };
  if (BigInt(file.size) === 0n) return { tone: "plain", word: "Empty", meaning: "An empty file needs no shards." };
  const meaning = `${good} of ${count(total, "shard")} can be reached, and any ${needed} give the file back.`;
  if (good < needed) return { tone: "bad", word: "Unavailable", meaning: `${meaning} It needs ${count(needed - good, "more host")} to return.` };
  const margin = `${meaning} It can lose ${count(good - needed, good < total ? "more host" : "host")}.`;
  if (good === total) return { tone: "good", word: "Healthy", meaning: margin };
  return { tone: good === needed ? "bad" : "warn", word: good === needed ? "At risk" : "Degraded", meaning: margin };
}

/** One mark a shard, with a gap after as many as the file needs. @param {File} file */
export function healthStrip(file) {
  const { tone, word, meaning } = healthOf(file);
  const total = file.local || BigInt(file.size) === 0n ? 0 : Number(file.totalShards);
  const marks = Array.from({ length: total }, (_, i) =>
    h("i", { class: `${i < Number(file.goodShards) ? "held" : "missing"}${i + 1 === Number(file.minShards) ? " enough" : ""}` }));
  const strip = total > 0 && h("span", { class: `strip ${tone}${total > 12 ? " dense" : ""}`, role: "img", "aria-label": meaning }, marks);
  return h("span", { class: "health", title: meaning }, strip, badge(tone, word));
}

/** Where each shard of the file's weakest part is. @param {File} file @param {Shard[]} shards */
export function shardMap(file, shards) {
  const tiles = shards.map(({ host, contract, good }, i) =>
    h("li", { class: good ? "good" : "bad" },
      h("strong", {}, `Shard ${i + 1}`),
      h("span", { class: "verdict" }, good ? "Good" : host ? "Out of reach" : "Not stored"),
      host && account(host),
      contract && h("a", { href: href("contracts", { id: id(contract) }) }, `Contract ${id(contract)}`)));
  return [h("p", {}, healthOf(file).meaning), h("ol", { class: "shards" }, tiles), tiles.length > 0 && note("A large file has several parts, and this is the weakest.")];
}
