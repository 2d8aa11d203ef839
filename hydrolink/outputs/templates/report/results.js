// The tables of results: two scenarios side by side, the study's own, and every element's.

const simulated = data.scenarios.flatMap(({ label, simulated: was, doubt }, n) =>
  (was ? [[n, doubt ? `${label} (${data.statuses[0].label})` : label]] : []));

// Calls back now, and whenever one of some selects changes, with their values.
function watch(ids, respond) {
  const call = () => respond(...ids.map((id) => byId(id).value));
  for (const id of ids) byId(id).addEventListener("input", call);
  call();
}

function showDifferences(choose) {
  const table = new LongTable(byId("differences"), { size: 8, choose });
  for (const id of ["first", "second"]) addOptions(byId(id), simulated);
  byId("second").selectedIndex = 1;
  addOptions(byId("compared"), data.quantities.map(({ title, group }, n) => [n, `${words[group]}: ${title}`]));
  watch(["first", "second", "compared"], (first, second, compared) => {
    const quantity = data.quantities[compared];
    const [a, b] = [first, second].map((scenario) => (element) => valueAt(quantity, element, scenario));
    const change = (element) => b(element) - a(element);
    // A value that only one scenario has, as at a node cut off, is the greatest change of all.
    const size = (element) => (isKnown(change(element)) ? Math.abs(change(element)) : Number.MAX_VALUE);
    const rows = range(...data.groups[quantity.group]).filter((element) => isKnown(a(element)) || isKnown(b(element)));
    const titles = [`A: ${data.scenarios[first].label}`, `B: ${data.scenarios[second].label}`, `${words.difference} B − A`];
    const columns = [a, b, change].map((key, n) => numberColumn(titles[n], key, quantity.decimals));
    table.show([elementColumn((element) => element), ...columns], rows.sort((p, q) => size(q) - size(p)));
  });
}

function showOtherTables(choose) {
  for (const { title, section, lead, columns, elements } of data.tables) {
    const card = make("div", { class: "card" });
    byId(section).append(make("h3", {}, title), lead && make("p", {}, lead), card);
    const texts = columns.filter(({ kind }) => kind === "text");
    const table = new LongTable(card, {
      printed: 120,
      choose: elements && ((row) => isKnown(elements[row]) && choose(elements[row])),
      search: (row) => texts.map(({ values }) => values[row]).join(" "),
    });
    table.show(columns.map(tableColumn), range(0, columns[0].values.length));
  }
}

function tableColumn({ title, kind, values, decimals }) {
  const key = (row) => values[row];
  if (kind === "number") return numberColumn(title, key, decimals);
  if (kind === "time") return { title, key, align: "number", cell: (row) => formatClock(values[row]) };
  return { title, key, cell: kind === "status" ? (row) => badge(values[row]) : key };
}

function showElementResults(choose) {
  const table = new LongTable(byId("element-table"), { choose, search: elementName });
  addOptions(byId("table-scenario"), simulated);
  addOptions(byId("table-group"), [...new Set(data.quantities.map(({ group }) => group))].map((group) => [group, words[group]]));
  watch(["table-scenario", "table-group"], (scenario, group) => {
    const columns = data.quantities.filter((quantity) => quantity.group === group).map((quantity) =>
      numberColumn(quantity.title, (element) => valueAt(quantity, element, scenario), quantity.decimals));
    table.show([elementColumn((element) => element), ...columns], range(...data.groups[group]));
  });
}
