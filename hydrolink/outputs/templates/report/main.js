// Starts the parts that this report has.

const explorer = byId("explorer") && new Explorer();
const chooseElement = (element) => explorer.choose(element);

if (byId("differences")) showDifferences(chooseElement);
if (byId("other-tables")) showOtherTables(chooseElement);
if (byId("element-table")) showElementResults(chooseElement);
if (byId("series")) showSeries();

document.addEventListener("click", (event) => {
  const link = event.target.closest("[data-show]");
  if (link) explorer.follow(JSON.parse(link.dataset.show));
});

// For printing, open the folded sections and draw a sharper map.
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open], .alternative)")];
  for (const each of folded) each.open = true;
  explorer?.map?.draw(2);
});
addEventListener("afterprint", () => {
  for (const each of folded) each.open = false;
});
