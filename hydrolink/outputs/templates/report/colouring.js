// What the map shows. A colouring has looks, drawn from the last to the first, and gives each
// element the number of its look. Statuses differ in mark and dash as well as in colour.

const PLAIN = { colour: "#b4bcc4", mark: "dot", dash: [], weight: 0.9 };
const STATUS_LOOKS = {
  inconclusive: { mark: "plus", dash: [7, 2, 2, 2], weight: 1.5 },
  fail: { mark: "cross", weight: 2.3 },
  warn: { mark: "up", dash: [5, 2], weight: 1.5 },
  not_evaluated: { mark: "down", dash: [2, 3], weight: 1.5 },
  waived: { mark: "diamond", dash: [11, 3], weight: 1.4 },
  not_applicable: { mark: "ring", weight: 0.7 },
};
const RAMP = ["#440f63", "#36609c", "#1f918c", "#5ab55e", "#d9b310"];

function byStatus(scenario) {
  const layers = (data.scenarios[scenario] ? [data.scenarios[scenario]] : data.scenarios).map((each) => each.ranks);
  const classes = data.elements.shape.map((_, element) =>
    layers.reduce((rank, ranks) => Math.min(rank, ranks[element]), UNCHECKED));
  const looks = data.statuses.map(({ code, label, colour }) =>
    ({ ...PLAIN, weight: 1, ...STATUS_LOOKS[code], label, colour }));
  return { classes, looks: [...looks, { ...PLAIN, ...STATUS_LOOKS.not_applicable, label: words.unchecked }] };
}

// Up to five classes of about equal numbers, at round values. The darkest and heaviest, which is
// drawn on top, has the highest values, or the lowest of a quantity that is a minimum.
function byValue(values, { decimals, least }, title) {
  const known = Float64Array.from(values.filter(Number.isFinite)).sort();
  const at = (share) => known[Math.floor(share * (known.length - 1))];
  const spread = at(0.8) - at(0.2) || at(1) - at(0) || 1;
  const power = Math.max(-decimals, Math.floor(Math.log10(spread / 4)));
  const rounded = [0.2, 0.4, 0.6, 0.8].map((share) => Math.round(at(share) / 10 ** power) * 10 ** power);
  let breaks = [...new Set(rounded)].filter((each) => each > at(0) && each <= at(1));
  if (!breaks.length && at(1) > at(0)) breaks = [known.find((value) => value > at(0))];
  const edges = [at(0), ...breaks, at(1)].map((edge) => formatNumber(edge, decimals));
  const flipped = (n) => (least ? n : breaks.length - n);
  const looks = range(0, breaks.length + 1).map((n) => {
    const shade = breaks.length ? Math.round((n * (RAMP.length - 1)) / breaks.length) : 2;
    const label = `${edges[flipped(n)]} … ${edges[flipped(n) + 1]}`;
    return { ...PLAIN, colour: RAMP[shade], weight: 1.9 - shade / 6, label };
  });
  const classes = values.map((value) =>
    (isKnown(value) ? flipped(breaks.filter((each) => value >= each).length) : looks.length));
  return { title, classes, looks: [...looks, PLAIN] };
}

// Every result that can colour the map: the scenarios' own, and those of tables of elements.
function resultColourings() {
  const own = data.quantities.map((quantity) => ({
    group: words[quantity.group],
    title: quantity.title,
    make: (scenario) => byValue(
      data.elements.shape.map((_, element) => valueAt(quantity, element, scenario)),
      quantity,
      [quantity.title, envelopeNote(quantity, scenario)].filter(Boolean).join(", "),
    ),
  }));
  const oneRowEach = data.tables.filter(({ elements }) => elements && new Set(elements).size === elements.length);
  const tabled = oneRowEach.flatMap(({ title, columns, elements }) =>
    columns.filter((column) => column.kind === "number").map((column) => ({
      group: title,
      title: column.title,
      make() {
        const values = data.elements.shape.map(() => NaN);
        elements.forEach((element, row) => isKnown(element) && (values[element] = column.values[row]));
        return byValue(values, column, `${title}: ${column.title}`);
      },
    })));
  return [...own, ...tabled];
}

const MARK_CORNERS = {
  up: [0, -1.3, 1.2, 0.9, -1.2, 0.9],
  down: [0, 1.3, 1.2, -0.9, -1.2, -0.9],
  diamond: [0, -1.3, 1.3, 0, 0, 1.3, -1.3, 0],
  square: [-1, -1, 1, -1, 1, 1, -1, 1],
  pentagon: [0, -1.25, 1.2, -0.4, 0.75, 1, -0.75, 1, -1.2, -0.4],
  plus: [-0.4, -1.2, 0.4, -1.2, 0.4, -0.4, 1.2, -0.4, 1.2, 0.4, 0.4, 0.4, 0.4, 1.2, -0.4, 1.2, -0.4, 0.4, -1.2, 0.4, -1.2, -0.4, -0.4, -0.4],
  cross: [-1, -0.5, -0.5, -1, 0, -0.5, 0.5, -1, 1, -0.5, 0.5, 0, 1, 0.5, 0.5, 1, 0, 0.5, -0.5, 1, -1, 0.5, -0.5, 0],
};

function traceMark(pen, mark, x, y, size) {
  const corners = MARK_CORNERS[mark];
  pen.beginPath();
  if (mark === "ring") for (const inner of [false, true]) pen.arc(x, y, size * (inner ? 0.8 : 1.4), 0, (inner ? -2 : 2) * Math.PI, inner);
  else if (!corners) pen.arc(x, y, size, 0, 2 * Math.PI);
  else for (let n = 0; n < corners.length; n += 2) pen.lineTo(x + size * corners[n], y + size * corners[n + 1]);
  pen.closePath();
}

// One entry of the legend; paint(pen) draws its sample in a box of 34 by 16.
function legendKey(label, paint) {
  const sample = make("canvas", { width: 68, height: 32 });
  const pen = sample.getContext("2d");
  pen.scale(2, 2);
  paint(pen);
  return make("span", {}, sample, label);
}

function lookKey({ label, colour, mark, dash, weight }) {
  return legendKey(label, (pen) => {
    Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 1.5 * weight });
    pen.setLineDash(dash);
    pen.stroke(new Path2D("M0 8H22"));
    traceMark(pen, mark, 28, 8, 2 + 1.3 * weight);
    pen.fill();
  });
}
