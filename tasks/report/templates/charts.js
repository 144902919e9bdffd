// Charts as SVG, and the page's formats. The user's text reaches the page through textContent alone.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const BLUE = "#1f5f99", ORANGE = "#b85c12", GREY = "#9aa7b2", PALE = "#c5d0d9", INK = "#1c2630";

const whole = (value) => (value === null ? "" : Math.abs(Math.round(value)).toLocaleString("en"));
const signed = (value, figure) => (value < 0 && figure !== "0" ? "-" : "") + data.sign + figure;
const money = (value) => (value === null ? "" : signed(value, whole(value)));
const compact = (value) => value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 });
const compactMoney = (value) => signed(value, compact(Math.abs(value)));

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function shape(parent, tag, attributes, text = "") {
  const node = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

// About `count` round steps that reach from low to high.
function ticks(low, high, count, leastStep = 0) {
  const rough = (high - low || 1) / count, unit = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(leastStep, unit * [1, 2, 5, 10].find((factor) => unit * factor >= rough * 0.85));
  const first = Math.floor(low / step), last = Math.max(Math.ceil(high / step - 1e-9), first + 1);
  return Array.from({ length: last - first + 1 }, (_, at) => (first + at) * step);
}

// Each series has a kind, x, y and a color, and a name if it is to be in the key. A band has `low` below its y.
// Options: isMoney, moneyAcross, xTitle, top (the highest y to show), mark (an x), greyFrom (an x).
function draw(node, series, options = {}) {
  const { isMoney = true, moneyAcross = false } = options, yText = isMoney ? compactMoney : compact;
  const width = Math.max(node.clientWidth, 260), height = 210, known = (values) => values.filter((value) => value !== null);
  const xs = series.flatMap((each) => each.x), ys = known(series.flatMap((each) => each.y));
  const pad = moneyAcross ? 0.03 * (Math.max(...xs) - Math.min(...xs)) || 1 : 0.5;
  const from = Math.min(...xs) - pad, to = Math.max(...xs) + pad;
  const levels = ticks(Math.min(0, ...ys), options.top || Math.max(0, ...ys), 4), bottom = levels[0], top = levels.at(-1);
  const left = 12 + 7 * Math.max(...levels.map((level) => yText(level).length)), floor = height - (options.xTitle ? 38 : 22);
  const X = (x) => left + ((x - from) / (to - from)) * (width - left - 14), Y = (y) => floor - ((y - bottom) / (top - bottom)) * (floor - 8);

  const key = element("p", "", "key");
  for (const { name, kind, color } of series.filter((each) => each.name && series.length > 1)) {
    const entry = key.appendChild(element("span", ` ${name}`)), sample = element("i", { bars: "■", dots: "●", steps: "╍" }[kind] ?? "━");
    sample.style.color = color;
    entry.prepend(sample);
  }
  node.replaceChildren(key);
  const svg = shape(node, "svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": node.previousElementSibling.textContent });
  if (options.greyFrom) shape(svg, "rect", { x: X(options.greyFrom), y: Y(top), width: X(to) - X(options.greyFrom), height: floor - Y(top), fill: "#0000000d" });
  for (const level of levels) {
    shape(svg, "line", { x1: left, x2: X(to), y1: Y(level), y2: Y(level), stroke: level ? "#e6ebef" : GREY });
    shape(svg, "text", { x: left - 6, y: Y(level) + 4, "text-anchor": "end" }, yText(level));
  }
  for (const x of ticks(from, to, width / 75, moneyAcross ? 0 : 1).filter((x) => x >= from && x <= to)) {
    shape(svg, "text", { x: X(x), y: floor + 16, "text-anchor": "middle" }, moneyAcross ? compactMoney(x) : x);
  }
  if (options.xTitle) shape(svg, "text", { x: X((from + to) / 2), y: height - 4, "text-anchor": "middle" }, options.xTitle);
  if (options.mark) shape(svg, "line", { x1: X(options.mark), x2: X(options.mark), y1: Y(top), y2: floor, stroke: BLUE, "stroke-dasharray": "2 3" });

  const plot = shape(svg, "svg", { y: 3, width, height: floor + 3, viewBox: `0 3 ${width} ${floor + 3}` }); // it cuts off what passes the top
  const bars = series.filter((each) => each.kind === "bars"), barWidth = Math.min((0.8 * (X(1) - X(0))) / bars.length, 70);
  for (const each of series) {
    const { kind, x, y, color } = each, held = x.map((_, at) => at).filter((at) => (y[at] ?? null) !== null);
    const points = (values) => held.map((at) => `${X(x[at])},${Y(values[at])}`);
    const tell = (mark, at) => shape(mark, "title", {}, `${each.name ?? ""} ${moneyAcross ? money(x[at]) : x[at]}: ${isMoney ? money(y[at]) : y[at]}`);
    if (kind === "band") {
      shape(plot, "polygon", { points: [...points(y), ...points(each.low).reverse()].join(" "), fill: `${color}28` });
    } else if (kind === "steps") {
      const corners = held.flatMap((at) => [-0.5, 0.5].map((side) => `${X(x[at] + side)},${Y(y[at])}`));
      shape(plot, "polyline", { points: corners.join(" "), fill: "none", stroke: color, "stroke-width": 2, "stroke-dasharray": "6 4" });
    } else if (kind === "bars") {
      const shift = (bars.indexOf(each) - bars.length / 2) * barWidth;
      for (const at of held) {
        tell(shape(plot, "rect", { x: X(x[at]) + shift, y: Y(Math.max(y[at], 0)), width: barWidth, height: Math.abs(Y(y[at]) - Y(0)), fill: each.colors?.[at] ?? color }), at);
      }
    } else {
      if (kind === "line") shape(plot, "polyline", { points: points(y).join(" "), fill: "none", stroke: color, "stroke-width": 2 });
      for (const at of held) tell(shape(plot, "circle", { cx: X(x[at]), cy: Y(y[at]), r: each.sizes?.[at] ?? 2.2, fill: each.colors?.[at] ?? color }), at);
    }
  }
  node.redraw = () => draw(node, series, options);
}

function redrawAll() {
  for (const node of document.querySelectorAll(".chart")) if (node.clientWidth) node.redraw?.();
}
addEventListener("resize", redrawAll);
matchMedia("print").addEventListener("change", redrawAll);
