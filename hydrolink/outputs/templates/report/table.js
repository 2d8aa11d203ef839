// A table that sorts and pages any number of rows.
//
// A row is a number. A column has a title, key(row) to sort by, and cell(row) if it shows
// something other than its key. A page has `size` rows; a printout has the first `printed`.

const collator = new Intl.Collator(language, { numeric: true });

class LongTable {
  constructor(box, { size = 12, printed = size, choose = null, search = null } = {}) {
    Object.assign(this, { size, choose, search, start: 0, sorted: null, chosen: null });
    this.table = make("table", { class: "sortable" });
    this.place = make("span");
    this.back = make("button", { click: () => this.turn(-1) }, words.previous);
    this.forth = make("button", { click: () => this.turn(1) }, words.next);
    this.box = make("input", { type: "search", placeholder: words.search, "aria-label": words.search, input: () => this.arrange() });
    this.pager = make("div", { class: "pager" }, search && this.box, this.place, this.back, this.forth);
    box.append(make("div", { class: "scroll" }, this.table), this.pager);
    addEventListener("beforeprint", () => this.all && this.draw(0, printed));
    addEventListener("afterprint", () => this.all && this.draw());
  }

  show(columns, rows) {
    if (columns !== this.columns) this.sorted = null;
    Object.assign(this, { columns, all: rows });
    this.arrange();
  }

  arrange() {
    const wanted = this.box.value.trim().toLowerCase();
    this.rows = this.all.filter((row) => !wanted || this.search(row).toLowerCase().includes(wanted));
    if (this.sorted) {
      const { column, sign } = this.sorted;
      const keyed = this.rows.map((row) => [column.key(row), row]);
      const order = (a, b) => (typeof a === "string" ? collator.compare(a, b) : a - b);
      keyed.sort(([a], [b]) => (isKnown(a) && isKnown(b) ? sign * order(a, b) : isKnown(b) - isKnown(a)));
      this.rows = keyed.map(([, row]) => row);
    }
    this.start = 0;
    this.draw();
  }

  sortBy(column) {
    this.sorted = { column, sign: this.sorted?.column === column ? -this.sorted.sign : 1 };
    this.arrange();
    this.table.querySelector("[aria-sort] button").focus();
  }

  turn(pages) {
    this.start += pages * this.size;
    this.draw();
  }

  // Marks a row as the chosen one, and turns to its page.
  reveal(row) {
    this.chosen = row;
    this.start = Math.max(0, Math.floor(this.rows.indexOf(row) / this.size)) * this.size;
    this.draw();
  }

  draw(start = this.start, size = this.size) {
    const rows = this.rows.slice(start, start + size);
    const total = this.rows.length;
    this.table.replaceChildren(
      make("thead", {}, make("tr", {}, this.columns.map((column) => this.heading(column)))),
      make("tbody", {}, rows.map((row) => this.line(row))),
    );
    const [first, last, all] = [start + 1, start + rows.length, total].map((n) => formatNumber(n, 0));
    this.place.textContent = total ? `${first}–${last} ${words.of} ${all}` : words.none;
    this.back.disabled = start === 0;
    this.forth.disabled = start + size >= total;
    this.pager.hidden = total > 0 && this.all.length <= size && !this.box.value;
  }

  heading(column) {
    const sign = this.sorted?.column === column ? this.sorted.sign : 0;
    const order = { 1: "ascending", "-1": "descending" }[sign];
    return make("th", { class: column.align, "aria-sort": order },
      make("button", { click: () => this.sortBy(column) }, column.title));
  }

  line(row) {
    const cells = this.columns.map((column) => make("td", { class: column.align }, (column.cell ?? column.key)(row)));
    if (!this.choose) return make("tr", {}, cells);
    const click = (event) => {
      this.table.querySelector("[aria-current]")?.removeAttribute("aria-current");
      event.currentTarget.setAttribute("aria-current", "true");
      this.chosen = row;
      this.choose(row);
    };
    const keydown = (event) => event.key === "Enter" && click(event);
    return make("tr", { tabindex: 0, "aria-current": row === this.chosen ? "true" : null, click, keydown }, cells);
  }
}

const numberColumn = (title, key, decimals) =>
  ({ title, key, align: "number", cell: (row) => formatNumber(key(row), decimals) });

const elementColumn = (elementOf) =>
  ({ title: words.element, key: (row) => elementName(elementOf(row)) });
