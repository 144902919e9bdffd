// The list of assets: its filters, its order, and each asset's view.

const ACTIONS = { replace_now: "replace now", replace_later: "replace later", keep: "keep", rebuild: "rebuild", pool_or_sell: "pool or sell", no_answer: "no answer" };
const PAGE = 30;
const plain = (value) => value ?? "";
const COLUMNS = [
  { title: "Asset", key: "asset_id", show: plain, text: true },
  { title: "Class", key: "asset_class", show: plain, text: true },
  { title: "Action", key: "action", show: (action) => ACTIONS[action], text: true },
  { title: "Age", key: "age_years", show: plain },
  { title: "Best year", key: "replace_year", show: plain },
  { title: "In the plan", key: "planned_year", show: plain },
  { title: "Price", key: "replacement_cost", show: money },
  { title: "A year late costs", key: "deferral_cost", show: money },
  { title: "Confidence", key: "confidence_level", show: plain, rank: (level) => ["low", "medium", "high"].indexOf(level) },
  { title: "Models agreeing", key: "models_agreeing", show: (count, asset) => (count === null ? "" : `${count} of ${asset.models_compared}`) },
];
const assets = data.assets.map((values, row) => ({ row, ...Object.fromEntries(data.columns.map((name, at) => [name, values[at]])) }));
const REGISTER = data.register.map(({ name, values, of }) => ({ name, of: (asset) => values[of[asset.row]] }));
const FILTERS = [
  ...REGISTER,
  { name: "Class", of: (asset) => plain(asset.asset_class) },
  { name: "Action", of: (asset) => ACTIONS[asset.action] },
  { name: "Year in the plan", of: (asset) => String(plain(asset.planned_year)) },
  { name: "Confidence", of: (asset) => plain(asset.confidence_level) },
];
const byId = (id) => document.getElementById(id), collator = new Intl.Collator("en", { numeric: true });
const total = (some, of) => some.reduce((sum, each) => sum + of(each), 0);

function assetCharts(asset, grid) {
  const [costs, delays] = ["Its upkeep each year, in today's money. Pale years were seen in part", "The extra cost of replacing it in each year. Blue is nearly as good as the best"].map((title) => {
    const figure = grid.appendChild(element("figure"));
    figure.append(element("figcaption", title));
    return figure.appendChild(element("div", "", "chart"));
  });
  const x = asset.ahead_extra_cost.map((_, m) => data.firstYear + m).filter((_, m) => asset.ahead_extra_cost[m] !== null);
  const ahead = (name) => asset[`ahead_${name}`].slice(0, x.length), hasMore = ahead("running_cost").some((cost, m) => cost > 1.01 * asset.ahead_upkeep[m]);
  draw(costs, [
    ...(asset.past_year.length ? [{ kind: "bars", name: "Recorded", x: asset.past_year, y: asset.past_cost, color: "#6f7f8c", colors: asset.past_exposure_years.map((years) => (years < 0.95 ? PALE : null)) }] : []),
    { kind: "line", name: "Forecast, if kept", x, y: ahead("upkeep"), color: ORANGE },
    ...(hasMore ? [{ kind: "line", name: "With all its other running costs", x, y: ahead("running_cost"), color: PALE }] : []),
  ]);
  const colors = x.map((year) => (year >= asset.window_start_year && year <= asset.window_end_year ? BLUE : GREY));
  draw(delays, [{ kind: "line", x, y: ahead("extra_cost"), color: GREY, colors, sizes: x.map(() => 4.5) }]);
}

function showDetail(asset, after) {
  const row = element("tr", "", "detail"), cell = row.appendChild(element("td")), view = cell.appendChild(element("div"));
  cell.colSpan = COLUMNS.length;
  after.after(row);
  const facts = [
    asset.best_option && `Best option: ${asset.best_option}`,
    asset.repair_limit !== null && `Repair limit: ${money(asset.repair_limit)}`,
    asset.order_by && `Order by ${asset.order_by}`,
    asset.rule_year && `Under your rule: ${asset.rule_year}`,
    asset.points && `${asset.points} points: ${asset.points_band}`,
  ];
  view.append(
    element("p", REGISTER.filter(({ of }) => of(asset)).map(({ name, of }) => `${name}: ${of(asset)}`).join(" · "), "quiet"),
    element("p", asset.reason),
    element("p", facts.filter(Boolean).join(" · ")),
  );
  if (asset.caveats) view.append(element("p", `Bear in mind: ${asset.caveats}.`, "quiet"));
  if (asset.ahead_extra_cost.length) assetCharts(asset, view.appendChild(element("div", "", "grid")));
}

function assetRow(asset) {
  const row = element("tr", "", "asset");
  row.append(...COLUMNS.map((column) => element("td", column.show(asset[column.key], asset), column.text ? "" : "n")));
  row.tabIndex = 0;
  row.ariaExpanded = "false";
  row.onclick = () => {
    const wasOpen = row.ariaExpanded === "true";
    row.ariaExpanded = String(!wasOpen);
    if (wasOpen) row.nextSibling.remove();
    else showDetail(asset, row);
  };
  row.onkeydown = (event) => { if (event.key === "Enter") row.onclick(); };
  return row;
}

function showSelection(found, isNarrowed) {
  const due = found.filter((asset) => asset.action === "replace_now"), figure = byId("selection-figure"), x = data.years.year;
  const spend = x.map((year) => total(found, (asset) => asset.bought_cost[asset.bought_year.indexOf(year)] ?? 0));
  byId("selection").textContent = `${data.isWhole ? "" : "Of those listed, "}${whole(found.length)} ${found.length === 1 ? "asset" : "assets"}: ${whole(due.length)} due now`
    + (due.length ? `, for about ${compactMoney(total(due, (asset) => asset.replacement_cost))}.` : ".")
    + (x.length ? ` The plan spends about ${compactMoney(total(spend, Number))} on them to ${x.at(-1)}.` : "");
  figure.hidden = !(isNarrowed && spend.some(Boolean));
  if (!figure.hidden) draw(figure.lastElementChild, [{ kind: "bars", x, y: spend, color: BLUE }]);
}

function assetList() {
  const table = byId("asset-list"), search = byId("search"), more = byId("more"), column = byId("filter-column"), value = byId("filter-value");
  const chosen = new Map();
  for (const asset of assets) asset.words = [asset.asset_id, asset.replace_year, asset.best_option, ...FILTERS.slice(0, REGISTER.length + 2).map(({ of }) => of(asset))].join(" ").toLowerCase();
  let limit = PAGE, values = [], isNarrowed = false;

  function show() {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const found = assets.filter((asset) => [...chosen].every(([filter, wanted]) => filter.of(asset) === wanted) && words.every((word) => asset.words.includes(word)));
    isNarrowed = chosen.size + words.length > 0;
    byId("filters").replaceChildren(...[...chosen].map(([filter, wanted]) => {
      const chip = element("button", `${filter.name}: ${wanted || "(blank)"}`, "chip");
      chip.onclick = () => { chosen.delete(filter); offerValues(); narrow(); };
      return chip;
    }), element("span", words.length ? `Matching: ${search.value}` : "", "paper"));
    showSelection(found, isNarrowed);
    table.tBodies[0].replaceChildren(...found.slice(0, limit).map(assetRow));
    byId("shown").textContent = `Showing ${whole(Math.min(limit, found.length))} of ${whole(found.length)}.`;
    more.hidden = found.length <= limit;
  }
  const narrow = () => { limit = PAGE; show(); };

  function offerValues() {
    const filter = FILTERS[column.selectedIndex];
    values = [...new Set(assets.map(filter.of))].sort(collator.compare);
    value.replaceChildren(element("option", "All"), ...values.map((each) => element("option", each || "(blank)")));
    value.selectedIndex = values.indexOf(chosen.get(filter)) + 1;
  }
  column.append(...FILTERS.map(({ name }) => element("option", name)));
  column.onchange = offerValues;
  value.onchange = () => {
    const filter = FILTERS[column.selectedIndex];
    if (value.selectedIndex) chosen.set(filter, values[value.selectedIndex - 1]);
    else chosen.delete(filter);
    narrow();
  };

  const header = table.tHead.appendChild(element("tr"));
  for (const { title, key, text, rank = (each) => each } of COLUMNS) {
    const cell = header.appendChild(element("th", "", text ? "" : "n"));
    cell.appendChild(element("button", title)).onclick = () => {
      const sign = cell.ariaSort === "ascending" ? -1 : 1;
      for (const other of header.children) other.ariaSort = null;
      cell.ariaSort = sign > 0 ? "ascending" : "descending";
      assets.sort((a, b) => (a[key] === null) - (b[key] === null) || sign * (text ? collator.compare(a[key], b[key]) : rank(a[key]) - rank(b[key])));
      show();
    };
  }
  search.oninput = narrow;
  more.onclick = () => { limit += 200; show(); };
  // Paper has no button for more, so a selection is printed whole.
  addEventListener("beforeprint", () => { if (isNarrowed && !more.hidden) { limit = Infinity; show(); } });
  offerValues();
  show();
}

assetList();
