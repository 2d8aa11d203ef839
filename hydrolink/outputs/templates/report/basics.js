// Helpers that the other scripts share. Text reaches the page only as text nodes, never as markup.

const byId = (id) => document.getElementById(id);
const range = (start, end) => Array.from({ length: end - start }, (_, n) => start + n);
const isKnown = (value) => value !== null && value !== undefined && !Number.isNaN(value);
const language = document.documentElement.lang;
const UNCHECKED = data.statuses.length;

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (isKnown(value)) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter(isKnown));
  return element;
}

const make = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

function addOptions(select, options) {
  for (const [value, label] of options) select.append(make("option", { value }, label));
}

// The same conventions as fixed() in content/digits.py.
function formatNumber(value, decimals) {
  if (!isKnown(value)) return "–";
  return value.toLocaleString(language, {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
    useGrouping: decimals ? "always" : "min2",
    signDisplay: "negative",
  }).replace("-", "−");
}

function formatClock(seconds) {
  if (!isKnown(seconds)) return "";
  const two = (number) => String(Math.floor(number) % 60).padStart(2, "0");
  return `${Math.floor(seconds / 3600)}:${two(seconds / 60)}:${two(seconds)}`;
}

const badge = (rank, label = data.statuses[rank].label) =>
  make("span", { class: `badge ${data.statuses[rank].code}`, title: data.statuses[rank].label }, label);

const elementType = (element) => data.types[data.elements.type[element]];
const elementName = (element) => `${elementType(element).label} ${data.elements.id[element]}`.trim();
const hosts = new Map(data.elements.hosts);
const hostOf = (element) => hosts.get(element) ?? element;
const sourceIds = new Map(data.sourceIds);

function groupOf(element) {
  return Object.keys(data.groups).find((group) => {
    const [first, end] = data.groups[group];
    return element >= first && element < end;
  });
}

// A quantity at an element; with no simulated scenario chosen, its envelope over them all.
function valueAt(quantity, element, scenario) {
  const [first, end] = data.groups[quantity.group];
  if (element < first || element >= end) return NaN;
  if (data.scenarios[scenario]?.simulated) return quantity.values[scenario]?.[element - first] ?? NaN;
  const known = quantity.values.map((values) => values?.[element - first]).filter(isKnown);
  // A node that one scenario cuts off has no minimum pressure, however good the others are.
  if (quantity.least && known.length < quantity.values.filter(Boolean).length) return NaN;
  return known.length ? (quantity.least ? Math.min : Math.max)(...known) : NaN;
}

function envelopeNote(quantity, scenario) {
  if (data.scenarios[scenario]?.simulated || quantity.values.length < 2) return null;
  return quantity.least ? words.least : words.greatest;
}

// A finding's value, limit or margin, with its unit.
function findingFigure(field, finding) {
  const { [field]: values, decimals, bound, rule } = data.findings;
  if (!isKnown(values[finding])) return "";
  const sign = field === "limit" ? bound[finding] : "";
  const parts = [sign.trim(), formatNumber(values[finding], decimals[finding]), data.rules[rule[finding]].unit];
  return parts.filter(Boolean).join("\u00a0").replace("\u00a01/", "/");
}
