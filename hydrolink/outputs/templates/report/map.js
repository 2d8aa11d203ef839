// The network on a canvas that pans and zooms. A shape is x, y, x, y… on a grid of whole numbers.

const STRUCTURES = { tank: "square", storage: "square", reservoir: "pentagon", outfall: "pentagon", pump: "dot" };
const MOST_NAMES = 60;

function bounds(shapes) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const shape of shapes) {
    shape.forEach((value, n) => {
      box[n % 2] = Math.min(box[n % 2], value);
      box[2 + (n % 2)] = Math.max(box[2 + (n % 2)], value);
    });
  }
  return box;
}

function middle(shape) {
  const [a, b] = [Math.floor, Math.ceil].map((round) => 2 * round((shape.length / 2 - 1) / 2));
  return [(shape[a] + shape[b]) / 2, (shape[a + 1] + shape[b + 1]) / 2];
}

function distanceTo(shape, x, y) {
  let least = Math.hypot(shape[0] - x, shape[1] - y);
  for (let n = 2; n < shape.length; n += 2) {
    const [ax, ay, dx, dy] = [shape[n - 2], shape[n - 1], shape[n] - shape[n - 2], shape[n + 1] - shape[n - 1]];
    const along = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1)));
    least = Math.min(least, Math.hypot(ax + along * dx - x, ay + along * dy - y));
  }
  return least;
}

function outlineStructure(pen, mark, x, y, size) {
  Object.assign(pen, { strokeStyle: "#1b2631", lineWidth: 1.2 });
  traceMark(pen, mark, x, y, size);
  pen.stroke();
}

class NetworkMap {
  constructor(canvas, choose) {
    Object.assign(this, { canvas, choose, shapes: data.elements.shape, chosen: null, view: null });
    this.placed = Object.fromEntries(Object.entries(data.groups).map(([group, [first, end]]) =>
      [group, range(first, end).filter((element) => this.shapes[element].length)]));
    this.boxes = this.shapes.map((shape) => bounds([shape]));
    this.whole = bounds(this.shapes);
    this.structures = [...this.placed.node, ...this.placed.link].filter((each) => STRUCTURES[elementType(each).code]);
    this.backdrops = data.backdrops.map(({ picture, ...rest }) => ({
      ...rest,
      image: picture && Object.assign(new Image(), { onload: () => this.redraw(), src: `data:image/webp;base64,${picture}` }),
    }));
    this.listen();
    new ResizeObserver(() => this.redraw()).observe(canvas);
  }

  colour(colouring) {
    this.colouring = colouring;
    const used = new Set(Object.values(this.placed).flat().map((element) => colouring.classes[element]));
    const kinds = new Set(this.structures.map(elementType));
    byId("legend").replaceChildren(
      colouring.title ? make("b", {}, colouring.title) : "",
      ...colouring.looks.filter((look, n) => look.label && used.has(n)).map(lookKey),
      ...[...kinds].map(({ code, label }) => legendKey(label, (pen) => outlineStructure(pen, STRUCTURES[code], 26, 8, 5))),
    );
    this.redraw();
  }

  // The view that holds a box. With none set, the map shows the whole network.
  fitted([left, top, right, bottom]) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const scale = Math.min((width - 130) / (right - left || 1), (height - 50) / (bottom - top || 1));
    return { x: (left + right) / 2, y: (top + bottom) / 2, scale };
  }

  get current() {
    return this.view ?? this.fitted(this.whole);
  }

  // Marks an element, and with `travel` brings it into view, close enough to tell it apart.
  show(element, travel) {
    this.chosen = this.shapes[element]?.length ? element : null;
    if (travel && this.chosen !== null) {
      const closer = Math.sqrt(this.placed.node.length / 100);
      const own = this.fitted(this.boxes[element]);
      const scale = Math.min(own.scale * 0.7, Math.max(this.current.scale, this.fitted(this.whole).scale * closer));
      if (this.view || closer > 1) this.view = { ...own, scale };
    }
    this.redraw();
  }

  // Marks an element, and brings it into view together with some others.
  showAll(element, others) {
    this.chosen = this.shapes[element]?.length ? element : null;
    const shapes = [element, ...others].map((each) => this.shapes[each]).filter((shape) => shape?.length);
    const [own, whole] = [this.fitted(bounds(shapes)), this.fitted(this.whole)];
    const scale = Math.min(own.scale * 0.85, whole.scale * Math.sqrt(this.placed.node.length / 30));
    this.view = shapes.length && scale > whole.scale ? { ...own, scale } : null;
    this.redraw();
  }

  zoom(factor, [dx, dy] = [0, 0]) {
    const { x, y, scale } = this.current;
    const next = Math.max(this.fitted(this.whole).scale / 2, Math.min(scale * factor, 5));
    this.view = { x: x + dx / scale - dx / next, y: y + dy / scale - dy / next, scale: next };
    this.redraw();
  }

  pan(dx, dy) {
    const { x, y, scale } = this.current;
    this.view = { x: x - dx / scale, y: y - dy / scale, scale };
    this.redraw();
  }

  listen() {
    const { canvas } = this;
    const offset = (event) => [event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2];
    let [last, dragged, scrolled] = [null, 0, -Infinity];
    addEventListener("wheel", (event) => event.defaultPrevented || (scrolled = event.timeStamp));
    const handlers = {
      pointerdown: (event) => {
        [last, dragged] = [event, 0];
        canvas.setPointerCapture(event.pointerId);
      },
      pointermove: (event) => {
        if (!last || !event.buttons) return;
        const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
        [last, dragged] = [event, dragged + Math.hypot(dx, dy)];
        this.pan(dx, dy);
      },
      pointerup: () => (last = null),
      click: (event) => dragged < 4 && this.pick(offset(event)),
      dblclick: (event) => this.zoom(2, offset(event)),
      wheel: (event) => {
        // A page that is being scrolled past the map goes on scrolling.
        if (event.timeStamp - scrolled < 400) return;
        event.preventDefault();
        this.zoom(2 ** (-Math.max(-120, Math.min(120, event.deltaY * (event.deltaMode ? 40 : 1))) / 240), offset(event));
      },
      keydown: (event) => {
        const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
        if (!step) return;
        event.preventDefault();
        this.pan(...step);
      },
    };
    filled(canvas, handlers, []);
    byId("zoom-in").onclick = () => this.zoom(1.8);
    byId("zoom-out").onclick = () => this.zoom(1 / 1.8);
    byId("zoom-all").onclick = () => {
      this.view = null;
      this.redraw();
    };
  }

  // Chooses what is nearest to a point; a node wins over the links that end in it.
  pick([dx, dy]) {
    const { x, y, scale } = this.current;
    let [best, least] = [null, 14];
    for (const [group, handicap] of [["node", 0], ["link", 5], ["subcatchment", 8]]) {
      for (const element of this.placed[group]) {
        const distance = handicap + scale * distanceTo(this.shapes[element], x + dx / scale, y + dy / scale);
        if (distance < least) [best, least] = [element, distance];
      }
    }
    if (best !== null) this.choose(best);
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      if (this.canvas.clientWidth && !matchMedia("print").matches) this.draw();
    });
  }

  draw(ratio = devicePixelRatio) {
    const { canvas, colouring: { classes, looks } } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    const { x, y, scale } = this.current;
    Object.assign(canvas, { width: width * ratio, height: height * ratio });
    this.pen = canvas.getContext("2d");
    this.pen.scale(ratio, ratio);
    this.pen.lineJoin = "round";
    this.onScreen = (px, py) => [(px - x) * scale + width / 2, (py - y) * scale + height / 2];
    const [reachX, reachY] = [width, height].map((size) => (size / 2 + 10) / scale);
    const inView = (element) => {
      const [left, top, right, bottom] = this.boxes[element];
      return right > x - reachX && left < x + reachX && bottom > y - reachY && top < y + reachY;
    };
    const [areas, links, nodes] = ["subcatchment", "link", "node"].map((group) => this.placed[group].filter(inView));
    const size = Math.max(0.5, Math.min(1.7, 26 / Math.sqrt(nodes.length + 1)));
    this.backdrops.forEach(this.drawBackdrop, this);
    if (this.chosen !== null) this.drawHalo();
    for (const [elements, paint] of [[areas, this.drawArea], [links, this.drawLink], [nodes, this.drawNode]]) {
      // Nodes with no value to show would hide the coloured links.
      const shown = elements === nodes && size < 1 ? nodes.filter((each) => classes[each] < looks.length - 1) : elements;
      for (const element of shown.toSorted((a, b) => classes[b] - classes[a])) paint.call(this, element, looks[classes[element]], size);
    }
    this.pen.setLineDash([]);
    for (const element of this.structures) {
      outlineStructure(this.pen, STRUCTURES[elementType(element).code], ...this.onScreen(...middle(this.shapes[element])), 3 + 2.6 * size);
    }
    this.drawNames(nodes.length <= MOST_NAMES ? nodes : []);
  }

  trace(element) {
    const shape = this.shapes[element];
    this.pen.beginPath();
    for (let n = 0; n < shape.length; n += 2) this.pen.lineTo(...this.onScreen(shape[n], shape[n + 1]));
  }

  // The user's own map, pale so that the outcomes stand out.
  drawBackdrop({ corners: [west, south, east, north], image, lines }) {
    const { pen } = this;
    const [[left, top], [right, bottom]] = [this.onScreen(west, north), this.onScreen(east, south)];
    Object.assign(pen, { globalAlpha: 0.55, strokeStyle: "#7d8893", lineWidth: 0.7 });
    if (image?.complete) pen.drawImage(image, left, top, right - left, bottom - top);
    pen.beginPath();
    for (const line of lines) {
      pen.moveTo(...this.onScreen(line[0], line[1]));
      for (let n = 2; n < line.length; n += 2) pen.lineTo(...this.onScreen(line[n], line[n + 1]));
    }
    pen.stroke();
    pen.globalAlpha = 1;
  }

  drawArea(element, { colour }) {
    Object.assign(this.pen, { fillStyle: `${colour}30`, strokeStyle: colour, lineWidth: 0.6 });
    this.trace(element);
    this.pen.closePath();
    this.pen.fill();
    this.pen.stroke();
  }

  drawLink(element, { colour, dash, weight }, size) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: 1.2 * weight * size });
    this.pen.setLineDash(dash);
    this.trace(element);
    this.pen.stroke();
  }

  drawNode(element, { colour, mark, weight }, size) {
    this.pen.fillStyle = colour;
    traceMark(this.pen, mark, ...this.onScreen(...this.shapes[element]), 1.9 * weight * size);
    this.pen.fill();
  }

  drawHalo() {
    Object.assign(this.pen, { strokeStyle: "#ffd84d", lineWidth: groupOf(this.chosen) === "node" ? 30 : 16, lineCap: "round" });
    this.trace(this.chosen);
    const [x, y] = this.onScreen(...this.shapes[this.chosen].slice(-2));
    this.pen.lineTo(x + 0.1, y);
    this.pen.stroke();
    this.pen.lineCap = "butt";
  }

  // Names the chosen element, then as many nodes as have room.
  drawNames(nodes) {
    const { pen } = this;
    const [taken, named] = [[], new Set()];
    const spots = nodes.map((each) => this.onScreen(...this.shapes[each]));
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3 });
    const structuresFirst = nodes.toSorted((a, b) => this.structures.includes(b) - this.structures.includes(a));
    for (const element of new Set([this.chosen, ...structuresFirst].filter(isKnown))) {
      const chosen = element === this.chosen;
      Object.assign(pen, { font: `${chosen ? "bold 13px" : "11px"} sans-serif`, fillStyle: chosen ? "#1b2631" : "#5b6875" });
      const [name, [x, y]] = [data.elements.id[element], this.onScreen(...middle(this.shapes[element]))];
      const width = pen.measureText(name).width;
      const isClear = ([left, base]) => left > 0 && left + width < this.canvas.clientWidth
        && taken.every(([a, b, c]) => left + width < a || left > b + 4 || Math.abs(base - c) > 11);
      const hidesNode = ([left, base]) => spots.some(([a, b]) => a > left - 4 && a < left + width + 4 && b > base - 12 && b < base + 4);
      const places = [[x + 9, y - 7], [x + 9, y + 16], [x - 9 - width, y - 7], [x - 9 - width, y + 16]].filter(isClear);
      const place = places.find((each) => !hidesNode(each)) ?? (chosen && places[0]);
      if (!place || (!chosen && named.has(`${x} ${y}`))) continue;
      named.add(`${x} ${y}`);
      taken.push([place[0], place[0] + width, place[1]]);
      pen.strokeText(name, ...place);
      pen.fillText(name, ...place);
    }
  }
}
