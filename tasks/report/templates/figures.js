// The report's own charts, by the name in `data-chart`.

const SCENARIO_COLORS = [BLUE, ORANGE, "#3d8a5a", "#7a4fa3", "#a33b5b", GREY];

function planChart(node) {
  const { year: x, budget, need, spend } = data.years, planned = { kind: "bars", name: "Planned spend", x, y: spend, color: BLUE };
  draw(node, budget[0] === null ? [planned] : [
    { kind: "bars", name: "Need, with no budget", x, y: need, color: PALE },
    planned,
    { kind: "steps", name: "Budget", x, y: budget, color: ORANGE },
  ]);
}

function curveChart(node, figure) {
  const { budget } = data.years, present = budget.reduce((sum, amount) => sum + amount) / budget.length;
  draw(node, [{ kind: "line", x: data.curve.budget, y: data.curve[figure], color: BLUE }],
    { moneyAcross: true, mark: present, xTitle: "Yearly budget. Yours is dotted" });
}

function outlookChart(node, figure) {
  const lines = data.outlook.slice(0, SCENARIO_COLORS.length).map((scenario, at) => (
    { kind: "line", name: at ? scenario.name : "The plan", x: data.years.year, y: scenario[figure], color: SCENARIO_COLORS[at] }));
  draw(node, lines, { isMoney: figure === "upkeep" });
}

function fundChart(node) {
  const { year: x, closing_balance: y } = data.fund;
  draw(node, [{ kind: "bars", x, y, color: BLUE, colors: y.map((balance) => (balance < 0 ? "#b3261e" : BLUE)) }]);
}

function classChart(node) {
  const curve = data.classes[node.dataset.at], x = curve.age_years, most = Math.max(1, ...curve.observed_years);
  const beyond = curve.beyond_data.indexOf(true), recorded = curve.observed_running_cost;
  draw(node, [
    { kind: "band", x, y: curve.annual_cost_high, low: curve.annual_cost_low, color: BLUE },
    { kind: "line", name: "Annual cost", x, y: curve.annual_cost, color: BLUE },
    { kind: "line", name: "Upkeep", x, y: curve.upkeep, color: ORANGE },
    ...(recorded.some(Boolean) ? [{ kind: "dots", name: "Recorded", x, y: recorded, color: INK, sizes: curve.observed_years.map((years) => 1.5 + 2.5 * Math.sqrt(years / most)) }] : []),
  ], { xTitle: "Age, years", top: Math.max(2 * curve.annual_cost[curve.life - 1], 0), mark: curve.life, greyFrom: beyond >= 0 && x[beyond] - 0.5 });
}

const FIGURES = {
  plan: planChart,
  delay: (node) => curveChart(node, "delay_cost"),
  backlog: (node) => curveChart(node, "backlog_cost"),
  fund: fundChart,
  class: classChart,
};
for (const node of document.querySelectorAll("[data-chart]")) (FIGURES[node.dataset.chart] ?? outlookChart)(node, node.dataset.chart);
