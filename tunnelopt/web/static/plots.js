// The two plots. The server has escaped every text that a user wrote.

import { button, h } from "./dom.js";
import { dateOf, figure, rough, say } from "./words.js";

const CONFIG = { displayModeBar: false, showTips: false, doubleClick: false };
const FONT = { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1c2730" };
const HOVER = { bgcolor: "white", bordercolor: "#5b6873", font: FONT, align: "left" };
const AXIS = { gridcolor: "#edf0f2", zeroline: false, linecolor: "#b9c2ca" };
const TICK_PIXELS = 85,
  LETTER_PIXELS = 7;
const plots = new Map();
let waiting = [];

// A plot's element is kept from one redraw to the next, and with it the zoom.
function canvas(id, label) {
  if (!plots.has(id)) {
    const plot = h("div.plot", { id, role: "img" });
    new ResizeObserver(() => plot.isConnected && plot.redraw?.()).observe(plot);
    plots.set(id, plot);
  }
  plots.get(id).setAttribute("aria-label", label);
  return plots.get(id);
}

function later(plot, content, draw) {
  plot.redraw = () => {
    const key = `${plot.clientWidth} ${plot.clientHeight} ${content()}`;
    if (plot.drawn === key) return;
    plot.drawn = key;
    draw({ width: plot.clientWidth, height: plot.clientHeight, font: FONT, hoverlabel: HOVER });
  };
  waiting.push(plot);
}

export function drawPlots() {
  for (const plot of waiting) if (plot.isConnected) plot.redraw();
  waiting = [];
}

export function diagram(
  id,
  chart,
  { title, startDate, latestDay = chart.latest_day, size = "tall" },
) {
  const plot = canvas(id, say("diagram_label"));
  const margin = (chart.ends[1] - chart.ends[0]) / 60;
  const whole = { x: [chart.ends[0] - margin, chart.ends[1] + margin], y: [latestDay * 1.05, 0] };
  const content = JSON.stringify([chart, whole, startDate]);
  if (plot.content !== content) Object.assign(plot, { content, view: whole });
  plot.show = (view) => {
    plot.view = { x: within(view.x, whole.x), y: within(view.y, whole.y) };
    plot.drawn = null;
    plot.redraw();
  };
  later(
    plot,
    () => content + JSON.stringify([plot.view, say("day")]),
    (frame) => {
      Plotly.react(
        plot,
        tracesOf(chart, startDate),
        layoutOf(chart, plot.view, frame, startDate),
        CONFIG,
      );
      plot.removeAllListeners("plotly_relayout");
      plot.on("plotly_relayout", (change) => {
        if (Object.keys(change).some((key) => key.includes(".range"))) {
          setTimeout(() => plot.show({ x: plot.layout.xaxis.range, y: plot.layout.yaxis.range }));
        }
      });
    },
  );
  const move =
    (scale, across = 0, down = 0) =>
    () =>
      plot.show({ x: moved(plot.view.x, scale, across), y: moved(plot.view.y, scale, -down) });
  const keys = {
    "+": move(0.6),
    "=": move(0.6),
    "-": move(1 / 0.6),
    0: () => plot.show(whole),
    ArrowLeft: move(1, -0.2),
    ArrowRight: move(1, 0.2),
    ArrowUp: move(1, 0, -0.2),
    ArrowDown: move(1, 0, 0.2),
  };
  plot.tabIndex = 0;
  plot.ondblclick = keys[0];
  plot.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !keys[event.key]) return;
    event.preventDefault();
    keys[event.key]();
  };
  return h(
    `section.card.diagram.${size}`,
    {},
    h(
      "div.bar",
      {},
      h("h3", {}, title),
      size === "tall" && h("small", {}, say("diagram_hint")),
      button(`${id}-in`, "+", keys["+"], { quiet: true, name: say("zoom_in") }),
      button(`${id}-out`, "−", keys["-"], { quiet: true, name: say("zoom_out") }),
      button(`${id}-whole`, say("zoom_whole"), keys[0], { quiet: true }),
    ),
    plot,
    h(
      "ul.legend",
      {},
      chart.legend.filter(({ shape }) => size === "tall" || shape !== "ground").map(key),
    ),
  );
}

function key({ name, colour, shape, width }) {
  const sample = h(`i.${shape}`);
  sample.style.color = colour;
  if (width) sample.style.setProperty("--width", `${Math.min(width, 5)}px`);
  return h("li", {}, sample, name);
}

function moved([from, to], scale, shift) {
  const middle = (from + to) / 2 + shift * (to - from),
    half = (scale * (to - from)) / 2;
  return [middle - half, middle + half];
}

function within(range, whole) {
  const [low, high] = [Math.min(...whole), Math.max(...whole)];
  const span = Math.min(Math.abs(range[1] - range[0]), high - low);
  const start = Math.max(low, Math.min(Math.min(...range), high - span));
  return whole[0] < whole[1] ? [start, start + span] : [start + span, start];
}

function tracesOf(chart, startDate) {
  // An axis is drawn only if something is plotted on it.
  const dates = { x: [], y: [], yaxis: "y3", showlegend: false };
  return [...structuredClone(chart.traces), ...(startDate ? [dates] : [])];
}

function layoutOf(chart, view, frame, startDate) {
  const perPixel = (view.x[1] - view.x[0]) / Math.max(frame.width - 80, 100);
  const ticks =
    chart.ticks.findLast(({ step }) => step >= TICK_PIXELS * perPixel) ?? chart.ticks[0];
  const days = roundValues(...view.y, 7);
  const dayAxis = { ...AXIS, range: [...view.y], tickvals: days, tickformat: ",~f" };
  return {
    ...frame,
    margin: { l: 58, r: startDate ? 78 : 16, t: 22, b: 24 },
    hovermode: "closest",
    showlegend: false,
    xaxis: {
      ...AXIS,
      range: [...view.x],
      tickvals: ticks.at,
      ticktext: ticks.text,
      tickangle: 0,
      anchor: "y",
    },
    yaxis: { ...dayAxis, domain: [0, 0.955], title: { text: say("day"), standoff: 4 } },
    yaxis2: { domain: [0.962, 1], range: [0, 1], visible: false, fixedrange: true },
    ...(startDate && {
      yaxis3: {
        ...dayAxis,
        overlaying: "y",
        matches: "y",
        side: "right",
        showgrid: false,
        ticktext: days.map((day) => dateOf(startDate, day)),
        tickfont: { size: 11 },
      },
    }),
    shapes: structuredClone(chart.shapes),
    annotations: accessLabels(chart.accesses, view.x, perPixel),
  };
}

function roundValues(last, first, most) {
  if (!(last > first)) return [last];
  const power = 10 ** Math.floor(Math.log10((last - first) / most));
  const step = [1, 2, 5, 10, 20].map((n) => n * power).find((one) => one >= (last - first) / most);
  const count = Math.floor(last / step) - Math.ceil(first / step) + 1;
  return Array.from({ length: count }, (_, index) => (Math.ceil(first / step) + index) * step);
}

// Those that would run into their neighbour wait for a closer zoom.
function accessLabels(accesses, [low, high], perPixel) {
  const labels = [];
  let free = -Infinity;
  for (const [at, text] of accesses.toSorted((a, b) => a[0] - b[0])) {
    const letters = text.length + (text.match(/[\u2e80-\uffff]/g)?.length ?? 0);
    const half = (letters * LETTER_PIXELS * perPixel) / 2;
    const x = Math.min(at, high - half + 10 * perPixel);
    if (at < low || at > high || x - half < free) continue;
    labels.push({ x, text, y: 1, yref: "paper", yanchor: "bottom", showarrow: false });
    free = x + half;
  }
  return labels;
}

export function curve(points, { deadline, plan, baseline, choose }) {
  const plot = canvas("curve", say("curve"));
  const hover = ([days, cost]) => `${say("days", { days: figure(days, 1) })}<br>${figure(cost)}`;
  const trace = (shown, style) => ({
    x: shown.map((point) => point[0]),
    y: shown.map((point) => point[1]),
    hoverinfo: "text",
    hovertext: shown.map(hover),
    mode: "markers",
    cliponaxis: false,
    ...style,
  });
  const last = points.at(-1),
    flat = [Math.max(last[0], deadline ?? 0) * 1.03, last[1]];
  const traces = [
    trace([...points, flat], {
      mode: "lines",
      line: { shape: "hv", color: "#0b5c8f", width: 2 },
      showlegend: false,
    }),
    trace(baseline ? [baseline] : [], {
      name: say("baseline"),
      marker: { size: 13, color: "white", line: { color: "#5b6873", width: 2 } },
    }),
    trace(plan ? [plan] : [], { name: say("this_plan"), marker: { size: 9, color: "#d55e00" } }),
  ];
  const costs = roundValues(points[0][1], last[1], 4);
  const line = {
    type: "line",
    x0: deadline,
    x1: deadline,
    yref: "paper",
    y0: 0,
    y1: 1,
    line: { color: "#b2182b", dash: "dash", width: 1.3 },
  };
  later(
    plot,
    () => JSON.stringify([traces, deadline, say("curve")]),
    (frame) => {
      Plotly.react(
        plot,
        structuredClone(traces),
        {
          ...frame,
          font: { ...FONT, size: 11 },
          margin: { l: 50, r: 14, t: 6, b: 22 },
          hovermode: "closest",
          hoverdistance: 60,
          showlegend: true,
          legend: {
            x: 1,
            xanchor: "right",
            y: 1,
            bgcolor: "rgba(255,255,255,0.8)",
            itemclick: false,
          },
          xaxis: { ...AXIS, fixedrange: true, tickformat: ",~f" },
          yaxis: { ...AXIS, fixedrange: true, tickvals: costs, ticktext: costs.map(rough) },
          shapes: deadline ? [line] : [],
        },
        CONFIG,
      );
      plot.removeAllListeners("plotly_click");
      plot.on("plotly_click", (event) => choose(Math.ceil(event.points[0].x)));
    },
  );
  return plot;
}
