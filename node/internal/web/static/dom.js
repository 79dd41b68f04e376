// Builds and updates the page. A string only ever becomes a text node or an attribute's value.

/** @typedef {Node | string | false | null | undefined} Leaf */
/** @typedef {Leaf | (Leaf | Leaf[])[]} Child */
/** @typedef {Record<string, string | number | boolean | undefined | ((event: Event) => unknown)>} Attributes */

/** @type {WeakMap<EventTarget, Attributes>} */
const declared = new WeakMap();

/** @param {Event} event */
function dispatch(event) {
  const handler = event.currentTarget && declared.get(event.currentTarget)?.[`on${event.type}`];
  if (typeof handler === "function") handler(event);
}

/** @param {Element} element @param {Attributes} attributes */
function declare(element, attributes) {
  const before = declared.get(element) ?? {};
  declared.set(element, attributes);
  for (const name of Object.keys({ ...before, ...attributes })) {
    const value = attributes[name];
    if (name === "key" || value === before[name]) continue;
    if (typeof value === "function") element.addEventListener(name.slice(2), dispatch);
    else if (value === undefined || value === false) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : String(value));
  }
}

/** @param {Child[]} children @returns {Node[]} */
function nodesOf(children) {
  return children.flat(2).flatMap((child) => (typeof child === "string" ? document.createTextNode(child) : child || []));
}

/** @template {Element} E @param {E} element @param {Attributes} attributes @param {Child[]} children */
function build(element, attributes, children) {
  declare(element, attributes);
  element.append(...nodesOf(children));
  return element;
}

/**
 * Makes an element. "onclick" and its like are listeners, and "key" tells `patch` which element is which.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes} attributes @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), attributes, children);
}

/** @param {keyof SVGElementTagNameMap} tag @param {Attributes} attributes @param {Child[]} children */
export function svg(tag, attributes = {}, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {Node[]} nodes @returns {Map<string, Node>} in the same order */
function byIdentity(nodes) {
  /** @type {Map<string, number>} */
  const seen = new Map();
  return new Map(
    nodes.map((node) => {
      const kind = `${node.nodeName} ${String(declared.get(node)?.key ?? "")}`;
      const count = seen.get(kind) ?? 0;
      seen.set(kind, count + 1);
      return [`${count} ${kind}`, node];
    }),
  );
}

/**
 * Gives parent these children, keeping the nodes that it has where it can, so
 * that a live update disturbs neither the focus nor a selection.
 * @param {Element} parent @param {Child[]} children
 */
export function patch(parent, ...children) {
  const had = byIdentity([...parent.childNodes]);
  const wanted = byIdentity(nodesOf(children));
  for (const [identity, node] of had) if (!wanted.has(identity)) parent.removeChild(node);
  /** @type {Node | null} */
  let next = parent.firstChild;
  for (const [identity, fresh] of wanted) {
    const kept = had.get(identity);
    if (kept instanceof Element) {
      declare(kept, declared.get(fresh) ?? {});
      patch(kept, [...fresh.childNodes]);
    } else if (kept && kept.nodeValue !== fresh.nodeValue) {
      kept.nodeValue = fresh.nodeValue;
    }
    if (kept && kept === next) next = kept.nextSibling;
    else parent.insertBefore(kept ?? fresh, next);
  }
}
