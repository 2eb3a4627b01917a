// The page's data, and how elements are made. Users' text enters the page through textContent and attribute values alone.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

function add(parent, tag, text = "", attributes = {}) {
  const child = document.createElementNS(tag === "svg" ? document.querySelector("svg").namespaceURI : parent.namespaceURI, tag);
  child.textContent = text;
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  return parent.appendChild(child);
}

function emptied(id) {
  byId(id).replaceChildren();
  return byId(id);
}

// With nothing to say, the element is hidden.
function say(id, text) {
  Object.assign(byId(id), { textContent: text || "", hidden: !text });
}

const range = (first, count) => Array.from({ length: count }, (_, i) => first + i);
const largest = (values, least = -Infinity) => values.reduce((a, b) => Math.max(a, b), least);
const smallest = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
