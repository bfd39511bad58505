// The small charts: the time-cost curve, the forecast from month to month, and sensitivities.

import { Component, h } from "./dom.js";
import { _, dateOf, dayOrDate, figure, rough } from "./words.js";

export function roundSteps(low, high, most) {
  const least = (high - low || 1) / Math.max(1, most);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
  const first = Math.ceil(low / step);
  return Array.from(
    { length: Math.floor(high / step) - first + 1 },
    (unused, index) => (first + index) * step + 0,
  );
}

function extent(values, leastMargin) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = Math.max((high - low) * 0.07, leastMargin);
  return [low - margin, high + margin];
}

// props: draw(width) gives the SVG.
class Chart extends Component {
  view() {
    return this.props.draw(this.clientWidth);
  }
}
customElements.define("small-chart", Chart);

function chart(id, { label, height, left, xs, ys, xTicks, xText, yText, onpick }, marks) {
  const draw = (width) => {
    const [right, bottom] = [width - 12, height - 22];
    const x = (value) => left + ((value - xs[0]) / (xs[1] - xs[0])) * (right - left);
    const y = (value) => bottom - ((value - ys[0]) / (ys[1] - ys[0])) * (bottom - 6);
    const onclick =
      onpick &&
      ((event) => {
        const share =
          (event.clientX - event.currentTarget.getBoundingClientRect().left - left) /
          (right - left);
        onpick(xs[0] + share * (xs[1] - xs[0]));
      });
    let reached = -Infinity;
    const hasRoom = (value) =>
      x(value) - reached > xText(value).length * 7 + 14 && (reached = x(value));
    return h(
      "svg",
      { width, height, role: "img", "aria-label": label, onclick, class: onpick && "pickable" },
      roundSteps(...ys, height / 42).map((value) => [
        h("line.rule", { x1: left, x2: right, y1: y(value), y2: y(value) }),
        h("text", { x: left - 5, y: y(value) + 4, "text-anchor": "end" }, yText(value)),
      ]),
      (xTicks ?? roundSteps(...xs, width / 80)).filter(hasRoom).map((value) =>
        h(
          "text",
          {
            x: Math.min(x(value), width - xText(value).length * 3.4),
            y: height - 6,
            "text-anchor": "middle",
          },
          xText(value),
        ),
      ),
      marks(x, y, { left, right, bottom }),
    );
  };
  return h("small-chart", { id, props: { draw } });
}

/** `plans` are [days, cost, class, name]. */
export function curveChart(points, plans, deadline, onpick) {
  const all = [...points, ...plans];
  const frame = {
    label: _("Time-cost curve"),
    height: 150,
    left: 50,
    xs: extent(
      all.map(([duration]) => duration),
      1,
    ),
    ys: extent(
      all.map(([, cost]) => cost),
      points[0][1] / 1000 || 1,
    ),
    xText: (value) => figure(value),
    yText: (value) => rough(value),
    onpick,
  };
  return chart("curve", frame, (x, y, { right, bottom }) => [
    h("path.series", {
      d: `${points.map(([a, b], at) => (at ? `H${x(a)}V${y(b)}` : `M${x(a)},${y(b)}`)).join("")}H${right}`,
    }),
    deadline > frame.xs[0] &&
      deadline < frame.xs[1] &&
      h("line.deadline", { x1: x(deadline), x2: x(deadline), y1: 4, y2: bottom }),
    plans.map(([a, b, look, name]) =>
      h(
        "circle",
        { class: look, cx: x(a), cy: y(b), r: look === "other" ? 6 : 4 },
        h("title", {}, name),
      ),
    ),
  ]);
}

/** `levels` are [day, class, name]. */
export function trendChart(forecasts, levels, startDate) {
  const dated = (day) => dateOf(startDate, day) || figure(day);
  const frame = {
    label: _("How the forecast has moved"),
    height: 200,
    left: startDate ? 78 : 50,
    xs: extent(
      forecasts.map((one) => one.day),
      10,
    ),
    ys: extent([...forecasts.flatMap((one) => one.days), ...levels.map(([day]) => day)], 10),
    xTicks: forecasts.map((one) => one.day),
    xText: (day) => dayOrDate(startDate, day),
    yText: dated,
  };
  return chart("trend", frame, (x, y, { left, right }) => {
    const along = (rank) => forecasts.map((one) => `${x(one.day)},${y(one.days[rank])}`);
    return [
      h("polygon.spread", { points: [...along(0), ...along(2).reverse()].join(" ") }),
      levels.map(([day, look, name], at) => [
        h("line", { class: look, x1: left, x2: right, y1: y(day), y2: y(day) }),
        h(
          "text",
          {
            class: look,
            x: at ? left + 4 : right,
            y: y(day) - 4,
            "text-anchor": at ? "start" : "end",
          },
          name,
        ),
      ]),
      h("polyline.series", { points: along(1).join(" ") }),
      forecasts.map((one) => [
        h("line.series.thin", {
          x1: x(one.day),
          x2: x(one.day),
          y1: y(one.days[0]),
          y2: y(one.days[2]),
        }),
        h(
          "circle",
          {
            class: one.is_corrected ? "other" : "point",
            cx: x(one.day),
            cy: y(one.days[1]),
            r: 4.5,
          },
          h("title", {}, `P50 ${dated(one.days[1])}`),
        ),
      ]),
    ];
  });
}

/** Each of `bars` has a label, and `held`: the change in days and in money. */
export function tornado(bars) {
  const most = [0, 1].map((measure) =>
    Math.max(1e-9, ...bars.map((bar) => Math.abs(bar.held[measure]))),
  );
  const weight = (bar) => Math.abs(bar.held[0]) / most[0] + Math.abs(bar.held[1]) / most[1];
  const cell = (value, measure) => {
    const share = (50 * Math.abs(value)) / most[measure];
    const style = { width: `${share}%`, left: `${value < 0 ? 50 - share : 50}%` };
    const text = measure ? rough(value, "exceptZero") : figure(value, 1, "exceptZero");
    return [
      h("td.number", {}, text),
      h("td.track", {}, h("i", { class: value < 0 ? "better" : "worse", style })),
    ];
  };
  const rank = ({ input }) => Math.max(...bars.filter((bar) => bar.input === input).map(weight));
  const shown = bars.filter((bar) => rank(bar) > 1e-6).sort((a, b) => rank(b) - rank(a));
  return h(
    "table.tornado",
    {},
    h(
      "thead",
      {},
      h("tr", {}, h("th"), h("th", { colspan: 2 }, _("Days")), h("th", { colspan: 2 }, _("Cost"))),
    ),
    h(
      "tbody",
      {},
      shown.map((bar) => h("tr", {}, h("td", {}, bar.label), bar.held.map(cell))),
    ),
  );
}
