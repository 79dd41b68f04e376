// Opens a session with the token, or asks for one.
import { h, patch } from "./dom.js";
import { note } from "./parts.js";
import { recallToken, rememberToken, takeToken } from "./route.js";
import { Session } from "./session.js";

const app = document.getElementById("app") ?? document.body;

/** @type {Session | undefined} */
let session;

/** @param {string} token */
function open(token) {
  session?.close();
  session = undefined;
  // Other characters could not go in a header.
  if (!/^[\w-]+$/.test(token)) return askForToken(token ? "That is not a token." : "");
  rememberToken(token);
  session = new Session(app, token, () => askForToken("The daemon refused that token. It may belong to another node."));
}

/** @param {string} problem */
function askForToken(problem) {
  session?.close();
  session = undefined;
  rememberToken("");
  document.title = "usnode";
  const field = h("input", { id: "token", type: "password", required: true, autocomplete: "off" });
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    open(field.value.trim().replace(/^.*#token=/, ""));
  };
  app.replaceChildren();
  patch(app, h("main", { class: "gate", key: "gate" }, h("form", { class: "card", onsubmit },
    h("img", { src: "icon.svg", alt: "", width: 40, height: 40 }),
    h("h1", {}, "This node needs its token"),
    problem && h("p", { class: "banner bad", role: "alert" }, problem),
    note("Open the link that the daemon printed when it started, or paste ", h("code", {}, "api.token"), " from the node’s folder."),
    h("label", { for: "token" }, "Token"),
    field,
    h("button", { class: "primary" }, "Open the dashboard"))));
  field.focus();
}

addEventListener("hashchange", () => {
  const token = takeToken();
  if (token !== null) open(token);
  else session?.navigate();
});
addEventListener("beforeunload", (event) => {
  if (session?.uploads.busy) event.preventDefault();
});
// Left alone, a browser would replace the page with a file that is dropped on it.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());

open(takeToken() ?? recallToken());
