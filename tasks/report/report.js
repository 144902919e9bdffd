// The report's charts and its list of assets. The user's text reaches the page through textContent alone.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const BLUE = "#1f5f99", ORANGE = "#b85c12", GREY = "#9aa7b2", INK = "#1c2630";
const ACTIONS = { replace_now: "replace now", replace_later: "replace later", keep: "keep", rebuild: "rebuild", pool_or_sell: "pool or sell", no_answer: "no answer" };
const PAGE = 30;
const PRINTED_WIDTH = 680;

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function draw(node, traces, layout = {}) {
  const axis = { fixedrange: true, automargin: true, zeroline: false };
  Plotly.newPlot(node, traces, {
    margin: { l: 8, r: 8, t: 8, b: 8 },
    font: { family: "system-ui, Helvetica, Arial, sans-serif", size: 12, color: "#5d6b78" },
    paper_bgcolor: "transparent", plot_bgcolor: "transparent", hovermode: "x unified", showlegend: false,
    legend: { orientation: "h", x: 0, y: 1.14 },
    ...layout,
    xaxis: { ...axis, showgrid: false, tickformat: "d", ...layout.xaxis },
    yaxis: { ...axis, gridcolor: "#e6ebef", rangemode: "tozero", tickformat: "~s", hoverformat: ",.0f", ...layout.yaxis },
  }, { displayModeBar: false, responsive: true });
}

function planChart(node, { year, budget, need, spend }) {
  const traces = [{ type: "bar", name: "Planned spend", x: year, y: spend, marker: { color: BLUE } }];
  if (budget[0] !== null) {
    traces.unshift({ type: "bar", name: "Need, with no budget", x: year, y: need, marker: { color: "#c5d0d9" } });
    traces.push({
      name: "Budget", mode: "lines", hoverinfo: "skip", line: { color: ORANGE, dash: "dash" },
      x: year.flatMap((y) => [y - 0.5, y + 0.5]), y: budget.flatMap((amount) => [amount, amount]),
    });
  }
  draw(node, traces, { showlegend: traces.length > 1, xaxis: { dtick: Math.ceil(year.length / 12) } });
}

function classChart(node, curve) {
  const x = curve.age_years, last = x[x.length - 1], best = curve.annual_cost[curve.life - 1];
  const ranged = (key, name, color) => [
    { x, y: curve[`${key}_low`], mode: "lines", line: { width: 0 }, hoverinfo: "skip" },
    { x, y: curve[`${key}_high`], mode: "lines", line: { width: 0 }, hoverinfo: "skip", fill: "tonexty", fillcolor: `${color}28` },
    { x, y: curve[key], name, mode: "lines", line: { color, width: 2 } },
  ];
  const most = Math.max(1, ...curve.observed_years);
  const beyond = curve.beyond_data.indexOf(true);
  const shapes = [{ type: "line", x0: curve.life, x1: curve.life, y0: 0, y1: best, line: { color: BLUE, dash: "dot", width: 1.5 } }];
  if (beyond >= 0) {
    shapes.push({ type: "rect", x0: x[beyond] - 0.5, x1: last + 0.5, yref: "paper", y0: 0, y1: 1, fillcolor: "#0000000d", line: { width: 0 }, layer: "below" });
  }
  draw(node, [
    ...ranged("annual_cost", "Annual cost", BLUE),
    ...ranged("running_cost", "Running cost", ORANGE),
    { x, y: curve.observed_running_cost, name: "Recorded", mode: "markers",
      marker: { color: INK, line: { width: 0 }, size: curve.observed_years.map((years) => 3 + 5 * Math.sqrt(years / most)) } },
  ], { shapes, xaxis: { title: { text: "Age, years", standoff: 4 }, range: [0.5, last + 0.5] }, yaxis: { range: [0, 2.2 * best] } });
}

function detailRow(asset) {
  const row = element("tr", "", "detail"), cell = row.appendChild(element("td"));
  cell.colSpan = COLUMNS.length;
  if (asset.about) cell.append(element("p", asset.about, "quiet"));
  cell.append(element("p", asset.reason));
  const facts = [
    asset.best_option && `Best option: ${asset.best_option}`,
    asset.repair_limit !== null && `Repair limit: ${whole(asset.repair_limit)}`,
    asset.order_by && `Order by ${asset.order_by}`,
    asset.rule_year && `Under your rule: ${asset.rule_year}`,
    asset.points && `${asset.points} points: ${asset.points_band}`,
  ];
  cell.append(element("p", facts.filter(Boolean).join(" · ")));
  if (asset.caveats) cell.append(element("p", `Bear in mind: ${asset.caveats}.`, "quiet"));
  if (!asset.extra_cost.length) return [row, () => {}];
  const grid = cell.appendChild(element("div", "", "grid"));
  const [costs, delays] = ["Its cost each year: recorded, and expected if kept", "The extra cost of replacing it in each year"].map((title) => {
    const figure = grid.appendChild(element("figure"));
    figure.append(element("figcaption", title));
    return figure.appendChild(element("div", "", "chart"));
  });
  const years = asset.extra_cost.map((_, m) => data.firstYear + m).filter((_, m) => asset.extra_cost[m] !== null);
  const near = (year) => year >= asset.window_start_year && year <= asset.window_end_year;
  return [row, () => {
    draw(costs, [
      { type: "bar", name: "Recorded", x: asset.past_year, y: asset.past_cost, marker: { color: GREY } },
      { name: "Expected", x: years, y: asset.running_cost, mode: "lines+markers", line: { color: ORANGE } },
    ]);
    draw(delays, [{
      name: "Extra cost", x: years, y: asset.extra_cost, mode: "lines+markers", line: { color: GREY },
      marker: { size: 9, color: years.map((year) => (near(year) ? BLUE : GREY)) },
    }], { xaxis: { dtick: Math.ceil(years.length / 6) } });
  }];
}

const whole = (value) => (value === null ? "" : Math.round(value).toLocaleString("en"));
const plain = (value) => value ?? "";
const COLUMNS = [
  { title: "Asset", key: "asset_id", show: plain, text: true },
  { title: "Class", key: "asset_class", show: plain, text: true },
  { title: "Action", key: "action", show: (action) => ACTIONS[action], text: true },
  { title: "Age", key: "age_years", show: plain },
  { title: "Best year", key: "replace_year", show: plain },
  { title: "In the plan", key: "planned_year", show: plain },
  { title: "Price", key: "replacement_cost", show: whole },
  { title: "A year late costs", key: "deferral_cost", show: whole },
  { title: "Confidence", key: "confidence_level", show: plain, rank: (level) => ["low", "medium", "high"].indexOf(level) },
  { title: "Models agreeing", key: "models_agreeing", show: (count, asset) => (count === null ? "" : `${count} of ${asset.models_compared}`) },
];

function assetList() {
  const table = document.getElementById("asset-list"), search = document.getElementById("search"), more = document.getElementById("more");
  const assets = data.assets.map((values) => Object.fromEntries(data.columns.map((name, at) => [name, values[at]])));
  for (const asset of assets) asset.words = [asset.asset_id, asset.asset_class, ACTIONS[asset.action], asset.replace_year, asset.best_option, asset.about].join(" ").toLowerCase();
  let limit = PAGE;

  function assetRow(asset) {
    const row = element("tr", "", "asset");
    row.append(...COLUMNS.map((column) => element("td", column.show(asset[column.key], asset), column.text ? "" : "n")));
    row.tabIndex = 0;
    row.ariaExpanded = "false";
    row.onclick = () => {
      const open = row.ariaExpanded === "true";
      row.ariaExpanded = String(!open);
      if (open) return row.nextSibling.remove();
      const [detail, drawCharts] = detailRow(asset);
      row.after(detail);
      drawCharts();
    };
    row.onkeydown = (event) => { if (event.key === "Enter") row.onclick(); };
    return row;
  }

  function show() {
    const words = search.value.toLowerCase().split(/\s+/);
    const found = assets.filter((asset) => words.every((word) => asset.words.includes(word)));
    table.tBodies[0].replaceChildren(...found.slice(0, limit).map(assetRow));
    document.getElementById("shown").textContent = `Showing ${whole(Math.min(limit, found.length))} of ${whole(found.length)}.`;
    more.hidden = found.length <= limit;
  }

  const header = table.tHead.appendChild(element("tr")), collator = new Intl.Collator("en", { numeric: true });
  for (const { title, key, text, rank = (value) => value } of COLUMNS) {
    const cell = header.appendChild(element("th", "", text ? "" : "n"));
    cell.appendChild(element("button", title)).onclick = () => {
      const sign = cell.ariaSort === "ascending" ? -1 : 1;
      for (const other of header.children) other.ariaSort = null;
      cell.ariaSort = sign > 0 ? "ascending" : "descending";
      assets.sort((a, b) => (a[key] === null) - (b[key] === null) || sign * (text ? collator.compare(a[key], b[key]) : rank(a[key]) - rank(b[key])));
      show();
    };
  }
  search.oninput = () => { limit = PAGE; show(); };
  more.onclick = () => { limit += 200; show(); };
  show();
}

assetList();
if (data.years.year.length) planChart(document.getElementById("plan-chart"), data.years);
document.querySelectorAll(".class-chart").forEach((node, at) => classChart(node, data.classes[at]));

// Charts are drawn at a fixed width, and paper is narrower than the screen.
function resizeCharts(width) {
  for (const node of document.querySelectorAll(".js-plotly-plot")) {
    Plotly.relayout(node, { width: width && (node.id === "plan-chart" ? width : width / 2 - 15), autosize: !width });
  }
}
addEventListener("beforeprint", () => resizeCharts(PRINTED_WIDTH));
addEventListener("afterprint", () => resizeCharts(null));
