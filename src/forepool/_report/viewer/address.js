// What the reader sees is a "view", and lives in the address: report.html#series=Gift%20boxes&filter=bias
let view = {};
let showView; // the page's own: it gets the view before, and whether the browser has brought the reader here

function viewIn(address) {
  // URLSearchParams forgives a stray %, but would take a + in a name for a space.
  const pairs = [...new URLSearchParams(new URL(address).hash.slice(1).replaceAll("+", "%2B"))];
  return Object.fromEntries(pairs.filter(([, value]) => value));
}

function addressOf(changes) {
  const pairs = Object.entries({ ...view, section: "", ...changes }).filter(([, value]) => value);
  return `#${pairs.map(([key, value]) => `${key}=${encodeURIComponent(value)}`).join("&")}`;
}

// An empty value drops its key. With `replaces`, Back skips the view that this one takes the place of.
function go(changes, { replaces = false } = {}) {
  const before = view, address = location.href.split("#")[0] + addressOf(changes);
  if (address !== location.href) history[replaces ? "replaceState" : "pushState"](null, "", address);
  view = viewIn(address);
  showView(before, false);
}

// A real link, so that it can be copied or opened in a new tab.
function addLink(parent, text, changes, afterwards) {
  const link = add(parent, "a", text);
  onFollow(link, changes, afterwards);
  return link;
}

function onFollow(link, changes, afterwards) {
  const point = () => (link.href = addressOf(changes));
  point();
  for (const name of ["pointerenter", "focus"]) link.addEventListener(name, point);
  link.addEventListener("click", (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(changes);
    afterwards();
  });
}

function bringIntoView(section, focused) {
  focused.focus({ preventScroll: true });
  section.scrollIntoView();
}

// A search is one step for Back, however many keys it takes.
function followSearch(box, changes = {}) {
  let typedAt;
  box.addEventListener("input", () => {
    go({ ...changes, search: box.value }, { replaces: typedAt === location.href });
    typedAt = location.href;
  });
  window.addEventListener("popstate", () => (typedAt = undefined));
}

function followAddress(show) {
  showView = show;
  const arrive = (address) => {
    const before = view;
    view = viewIn(address);
    showView(before, true);
    byId(view.section)?.scrollIntoView();
  };
  for (const link of document.querySelectorAll("nav a")) {
    const heading = byId(decodeURIComponent(link.hash.slice(1)));
    heading.tabIndex = -1;
    onFollow(link, { section: heading.id }, () => bringIntoView(heading, heading));
  }
  // After two quick steps back, the location is already past the first of them.
  window.addEventListener("hashchange", (event) => arrive(event.newURL));
  arrive(location.href);
}
