// Builds elements. Text only ever goes in as text nodes, so a user's label cannot become markup.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value != null) node.setAttribute(name, value);
  }
  node.append(...children.flat().filter(Boolean));
  return node;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

// Rebuilds a node only when what it shows has changed, so that focus and a half-made click survive an update.
export function refill(node, shown, build) {
  const key = JSON.stringify(shown);
  if (node.builtFor !== key) node.replaceChildren(...build().flat().filter(Boolean));
  node.builtFor = key;
}

export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}
