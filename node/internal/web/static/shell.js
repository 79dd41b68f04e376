// What surrounds every page: navigation, the connection's state, and alerts.
import { Unreachable } from "./api.js";
import { h } from "./dom.js";
import { capital, count, id, moment, reason, visible } from "./format.js";
import { account, badge, banner, card, empty, iconButton } from "./parts.js";
import { href } from "./route.js";
/** @import {Alert} from "../../../../dapp/api.js" */
/** @import {Child} from "./dom.js" */
/** @import {Session, View} from "./session.js" */

/** @param {Session} session @param {Child} page */
export function shell(session, page) {
  const { status, view, trouble } = session;
  document.title = status ? `${capital(view)} · usnode ${status.role}` : "usnode";
  return [
    h("button", { class: "skip", onclick: () => document.querySelector("main")?.focus() }, "Skip to the content"),
    h("header", { class: "top" },
      h("div", { class: "brand" }, h("img", { src: "icon.svg", alt: "", width: 26, height: 26 }), "usnode", status && h("span", {}, status.role)),
      h("nav", { "aria-label": "Sections" }, session.views.map((name) => tab(session, name))),
      h("div", { class: "state", role: "status" }, status?.readOnly && badge("plain", "Read-only"), connection(session))),
    h("main", { tabindex: -1 },
      h("h1", { class: "unseen" }, capital(view || "usnode")),
      h("div", { class: "banners", role: "alert" }, banners(session)),
      h("div", { class: trouble ? "page stale" : "page", key: view }, page)),
    status && h("footer", {},
      h("span", {}, "Account ", account(status.address)),
      h("span", {}, `Chain ${id(status.chain.id)}, block ${id(status.chain.block)}`),
      h("span", {}, `usnode ${status.version}`)),
  ];
}

/** @param {Session} session @param {string} name */
function tab({ status, view }, name) {
  const alerts = name === "alerts" ? (status?.alerts ?? []) : [];
  const tone = alerts.some((alert) => alert.severity === "critical") ? "bad" : "warn";
  return h("a", { href: href(name), "aria-current": name === view && "page" }, capital(name), alerts.length > 0 && h("span", { class: `tally ${tone}` }, String(alerts.length)));
}

/** @param {Session} session */
function connection({ status, live, trouble }) {
  if (trouble) return badge("bad", "Offline");
  if (!status || !live) return badge("plain", "Connecting");
  if (!status.chain.connected) return badge("bad", "No chain");
  return status.chain.synced ? badge("good", "Live") : badge("warn", "Catching up");
}

/** @param {Session} session */
function banners(session) {
  const { status, trouble, notice, view } = session;
  const dismiss = () => {
    session.notice = undefined;
    session.draw();
  };
  if (trouble instanceof Unreachable) {
    const advice = ["Start it with ", h("code", {}, `usnode ${status?.role ?? "renter"}`), ". This page reconnects by itself, and until then is out of date."];
    return banner("bad", "down", "The daemon does not answer", advice);
  }
  if (trouble) return banner("bad", "down", "The daemon cannot report its status", reason(trouble));
  const [worst, ...others] = view === "alerts" ? [] : (status?.alerts ?? []);
  return [
    notice && banner("bad", "notice", notice.title, notice.detail, iconButton("close", "Dismiss", { onclick: dismiss })),
    worst && alertBanner(worst, others.length > 0 && h("a", { href: href("alerts") }, count(others.length, "more alert"))),
  ];
}

/** @param {Alert} alert @param {Child} aside */
function alertBanner({ id, severity, message, action }, aside) {
  return banner(severity === "critical" ? "bad" : "warn", id, capital(visible(message)), capital(visible(action)), aside);
}

/** @type {View} */
export function alertsView(_, { alerts }) {
  /** @param {Alert} alert */
  const entry = (alert) => alertBanner(alert, h("small", {}, `${capital(alert.severity)} since ${moment(new Date(alert.since))}`));
  const calm = () => empty("Nothing needs you", "Low funds, lost hosts and deadlines in danger would show here, with what to do about them.");
  return Promise.resolve(() => card("Alerts", null, alerts.length > 0 ? h("div", { class: "banners" }, alerts.map(entry)) : calm()));
}
