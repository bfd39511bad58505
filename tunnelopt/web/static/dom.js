// Describing elements, and patching the document to match, so that focus and typing outlive a
// redraw. Text only ever becomes text nodes, so nothing is read as markup.

const SVG = "http://www.w3.org/2000/svg";
const PROPERTIES = new Set(["value", "checked", "props", "indeterminate"]);

export function h(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const names = [...classes, attributes.class].filter(Boolean).join(" ");
  return { tag, attributes: { ...attributes, class: names || null }, children: present(children) };
}

const present = (children) =>
  children
    .flat(9)
    .filter((one) => one != null && one !== false && one !== "")
    .map((one) => (typeof one === "object" ? one : String(one)));

const identity = (node) =>
  typeof node === "string" ? "" : `${node.tag}#${node.attributes.key ?? node.attributes.id ?? ""}`;

export function patch(parent, children) {
  const spare = new Map();
  for (const child of parent.childNodes) {
    const key = identity(child.described ?? "");
    spare.has(key) ? spare.get(key).push(child) : spare.set(key, [child]);
  }
  const nodes = present([children]);
  const elements = nodes.map((node) => spare.get(identity(node))?.shift() ?? made(node, parent));
  for (const unused of [...spare.values()].flat()) unused.remove();
  let next = parent.firstChild;
  elements.forEach((element, index) => {
    if (element === next) next = next.nextSibling;
    else parent.insertBefore(element, next);
    update(element, nodes[index]);
  });
}

function made(node, parent) {
  if (typeof node === "string") return document.createTextNode("");
  const isDrawn = node.tag === "svg" || parent.namespaceURI === SVG;
  return isDrawn ? document.createElementNS(SVG, node.tag) : document.createElement(node.tag);
}

function update(element, node) {
  if (typeof node === "string") return void (element.data !== node && (element.data = node));
  const [before, now] = [element.described?.attributes ?? {}, node.attributes];
  element.described = node;
  // A custom element draws its own inside.
  if (!node.tag.includes("-")) patch(element, node.children);
  for (const name of Object.keys({ ...before, ...now })) {
    const value = now[name];
    // What is being typed stays, unless the saved value itself has changed.
    if (name === "key" || (value === before[name] && name !== "checked")) continue;
    if (name === "style") for (const key in value) element.style.setProperty(key, value[key]);
    else if (name.startsWith("on")) element[name] = value || null;
    else if (PROPERTIES.has(name)) element[name] = value ?? "";
    else if (value == null || value === false) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : value);
  }
}

// A custom element that is drawn again when its `props` or its width change.
export class Component extends HTMLElement {
  #props;
  #resizing = new ResizeObserver(() => requestAnimationFrame(() => this.draw()));

  get props() {
    return this.#props;
  }
  set props(props) {
    const before = this.#props;
    this.#props = props;
    if (before && Object.keys(props).every((key) => props[key] === before[key])) return;
    this.changed?.(before);
    this.draw();
  }
  connectedCallback() {
    this.#resizing.observe(this);
  }
  disconnectedCallback() {
    this.#resizing.disconnect();
  }
  draw() {
    if (this.#props && this.clientWidth) patch(this, this.view());
  }
}
