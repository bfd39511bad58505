// The report's scene, drawn as SVG: chainage across and time down, with zoom and tooltips.

import { Component, h } from "./dom.js";
import { roundSteps } from "./charts.js";
import { button } from "./widgets.js";
import { _, figure } from "./words.js";

const DASHES = { dash: "7 3", dot: "2 3", dashdot: "8 3 2 3" };
const PX_PER_POINT = 1.5;
const [LEFT, ABOVE, BELOW, STRIP] = [50, 52, 24, 10];
const WHOLE = { x: [0, 1], y: [0, 1] };
const textWidth = (text) =>
  [...text].reduce((sum, letter) => sum + (letter > "\u2e7f" ? 11.5 : 6.8), 0);
const points = (pairs) => pairs.map((pair) => pair.map((value) => value.toFixed(1))).join(" ");

export const diagram = (id, scene, { height = 430, lastDay = scene.last_day } = {}) =>
  h("time-chainage", { id, props: { scene, height, lastDay } });

function marker(kind, [x, y], { colour }, more = {}) {
  const outline = { fill: "white", stroke: colour, "stroke-width": 1.4, ...more };
  const polygon = (offsets, paint) =>
    h("polygon", { points: points(offsets.map(([a, b]) => [x + a, y + b])), ...paint });
  if (kind === "diamond")
    return polygon(
      [
        [0, -5],
        [5, 0],
        [0, 5],
        [-5, 0],
      ],
      outline,
    );
  if (kind === "triangle")
    return polygon(
      [
        [-5, -4],
        [5, -4],
        [0, 5],
      ],
      { fill: colour, ...more },
    );
  if (kind === "square")
    return polygon(
      [
        [-3, -3],
        [3, -3],
        [3, 3],
        [-3, 3],
      ],
      { fill: colour, ...more },
    );
  return h(
    "circle",
    kind === "ring"
      ? { cx: x, cy: y, r: 8.5, ...outline }
      : { cx: x, cy: y, r: 2, fill: colour, ...more },
  );
}

function stroke({ colour, width, dash, opacity }) {
  return {
    fill: "none",
    stroke: colour,
    "stroke-width": width * PX_PER_POINT,
    "stroke-dasharray": DASHES[dash],
    opacity,
  };
}

function drawn({ kind, style, text }, at, hover) {
  if (kind === "area")
    return h("polygon", {
      points: points(at),
      fill: style.colour,
      opacity: style.opacity,
      ...hover,
    });
  if (kind === "mark") return marker(style.marker, at[0], style, hover);
  if (kind === "label") {
    const lettering = h(
      "text.lettering",
      { x: at[0][0], y: at[0][1] + 3.5, "text-anchor": "middle" },
      text,
    );
    return [style.marker && marker(style.marker, at[0], style, hover), lettering];
  }
  const line = h("polyline", { points: points(at), ...stroke(style) });
  const ends = style.marker === "arrow" ? at.slice(-1) : style.marker && at.length < 120 ? at : [];
  const target = hover.onpointermove && h("polyline.target", { points: points(at), ...hover });
  return [line, ends.map((point) => marker(style.marker, point, style)), target];
}

class Diagram extends Component {
  window = WHOLE;

  changed(before) {
    const { from_m, to_m } = this.props.scene;
    if (from_m !== before?.scene.from_m || to_m !== before.scene.to_m) this.window = WHOLE;
  }

  show(window) {
    const within = ([low, high]) => {
      const span = Math.min(1, Math.max(0.002, high - low));
      const start = Math.max(0, Math.min(low, 1 - span));
      return [start, start + span];
    };
    this.window = { x: within(window.x), y: within(window.y) };
    this.draw();
  }

  adjust(factor, across = 0, down = 0) {
    const moved = ([low, high], shift) => {
      const [middle, half] = [(low + high) / 2 + shift * (high - low), ((high - low) * factor) / 2];
      return [middle - half, middle + half];
    };
    this.show({ x: moved(this.window.x, across), y: moved(this.window.y, down) });
  }

  onKey(event) {
    const step = {
      "+": [0.6],
      "=": [0.6],
      "-": [1 / 0.6],
      0: [1000],
      ArrowLeft: [1, -0.2],
      ArrowRight: [1, 0.2],
      ArrowUp: [1, 0, -0.2],
      ArrowDown: [1, 0, 0.2],
    }[event.key];
    if (!step || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    this.adjust(...step);
  }

  hover(details) {
    if (!details.length) return {};
    const tip = () => this.querySelector(".tip");
    const onpointermove = ({ clientX, clientY }) => {
      Object.assign(tip(), { hidden: false, textContent: details.join("\n") });
      tip().style.left = `${Math.min(clientX + 14, innerWidth - tip().offsetWidth - 20)}px`;
      tip().style.top = `${Math.min(clientY + 14, innerHeight - tip().offsetHeight - 8)}px`;
    };
    return { onpointermove, onpointerleave: () => (tip().hidden = true) };
  }

  // Dragging over a panel zooms to that box.
  dragging(width, height) {
    const share = (event) => {
      const box = event.currentTarget.getBoundingClientRect();
      return [
        (event.clientX - box.left - LEFT) / width,
        (event.clientY - box.top - ABOVE) / height,
      ];
    };
    const sides = (event) =>
      [0, 1].map((axis) => [this.pressed[axis], share(event)[axis]].sort((a, b) => a - b));
    const band = (event, attributes) => {
      for (const [name, value] of Object.entries(attributes))
        event.currentTarget.querySelector(".band").setAttribute(name, value);
    };
    return {
      onpointerdown: (event) => (this.pressed = share(event)),
      onpointermove: (event) => {
        if (!this.pressed || !event.buttons) return;
        const [x, y] = sides(event);
        band(event, {
          x: LEFT + x[0] * width,
          y: ABOVE + y[0] * height,
          width: (x[1] - x[0]) * width,
          height: (y[1] - y[0]) * height,
        });
      },
      onpointerleave: (event) => ((this.pressed = null), band(event, { width: 0 })),
      onpointerup: (event) => {
        if (!this.pressed) return;
        const [x, y] = sides(event);
        const inside = ([low, high], shares) => shares.map((one) => low + one * (high - low));
        this.pressed = null;
        band(event, { width: 0 });
        if (x[1] - x[0] > 0.02 && y[1] - y[0] > 0.02)
          this.show({ x: inside(this.window.x, x), y: inside(this.window.y, y) });
      },
      ondblclick: () => this.show(WHOLE),
    };
  }

  panel(panel, index) {
    const { scene, lastDay } = this.props;
    const whole = Math.max(
      scene.panels.length > 1 ? this.props.height * 0.72 : this.props.height,
      150,
    );
    const right = scene.months.length ? 58 : 14;
    const [width, height] = [this.clientWidth - LEFT - right, whole - ABOVE - BELOW];
    const margin = (scene.to_m - scene.from_m) * 0.012;
    const [low, high] = this.window.x.map(
      (share) => scene.from_m - margin + share * (scene.to_m - scene.from_m + 2 * margin),
    );
    const [first, last] = this.window.y.map((share) => share * (lastDay || 1));
    const x = (at) => LEFT + ((at - low) / (high - low)) * width;
    const y = (day) => ABOVE + ((day - first) / (last - first)) * height;
    const inSight = (at) => at >= low && at <= high;

    const room = (set) =>
      (set.step_m / (high - low)) * width > 26 + textWidth(set.text.at(-1) ?? "");
    const ticks = scene.ticks.findLast(room) ?? scene.ticks[0];
    const across = ticks.at_m.map(
      (at, number) =>
        inSight(at) && [
          h("line.rule", { x1: x(at), x2: x(at), y1: ABOVE, y2: ABOVE + height }),
          h("text", { x: x(at), y: whole - 8, "text-anchor": "middle" }, ticks.text[number]),
        ],
    );
    const down = roundSteps(first, last, height / 48).map((day) => [
      h("line.rule", { x1: LEFT, x2: LEFT + width, y1: y(day), y2: y(day) }),
      h("text", { x: LEFT - 6, y: y(day) + 4, "text-anchor": "end" }, figure(day)),
    ]);
    const every =
      [1, 3, 6, 12, 24, 60].find((months) => y(first + months * 30) - ABOVE > 26) ?? 120;
    const months = scene.months
      .filter(
        (one) =>
          (one.year * 12 + one.month - 1) % every === 0 &&
          one.first_day >= first &&
          one.first_day <= last,
      )
      .map((one) =>
        h(
          "text",
          { x: LEFT + width + 6, y: y(one.first_day) + 4 },
          `${one.year}-${String(one.month).padStart(2, "0")}`,
        ),
      );

    const ground = panel.ground.map((row) =>
      h("rect", {
        x: x(row.from_m),
        width: x(row.to_m) - x(row.from_m) + 0.4,
        y: ABOVE - STRIP - 3,
        height: STRIP,
        fill: row.colour,
        ...this.hover(row.details),
      }),
    );
    const hazards = panel.hazards.map((one) =>
      marker(
        "triangle",
        [x(one.at_m), ABOVE - STRIP - 2],
        { colour: "#a81c2c" },
        this.hover(one.lines),
      ),
    );
    const shapes = panel.shapes.map((shape) =>
      drawn(
        shape,
        shape.at_m.map((at, point) => [x(at), y(shape.days[point])]),
        this.hover(shape.details),
      ),
    );
    const clip = `${this.id}-clip-${index}`;
    const top = this.window.y[0] ? ABOVE : ABOVE - 3;
    return [
      panel.tube && h("h3", {}, panel.tube),
      h(
        "svg",
        {
          width: this.clientWidth,
          height: whole,
          role: "img",
          "aria-label": `${scene.title} ${panel.tube}`,
          ...this.dragging(width, height),
        },
        h(
          "clipPath",
          { id: clip },
          h("rect", { x: LEFT - 3, y: top, width: width + 6, height: height + ABOVE - top }),
        ),
        h("clipPath", { id: `${clip}-strip` }, h("rect", { x: LEFT, y: 0, width, height: ABOVE })),
        h("g", {}, across, down, months),
        h(
          "text",
          { transform: `translate(11 ${ABOVE + height / 2}) rotate(-90)`, "text-anchor": "middle" },
          scene.day_label,
        ),
        h("g", { "clip-path": `url(#${clip}-strip)` }, ground, hazards),
        h(
          "g",
          {},
          this.names(
            panel.accesses.filter((one) => inSight(one.at_m)),
            x,
          ).sort((a, b) => b.row - a.row),
        ),
        h("g", { "clip-path": `url(#${clip})` }, shapes),
        h("rect.band", { width: 0, height: 0 }),
      ),
    ];
  }

  // In two rows. A name with no room keeps its tick and its tooltip, and shows on zooming in.
  names(accesses, x) {
    const taken = [-Infinity, -Infinity];
    return accesses
      .toSorted((a, b) => a.at_m - b.at_m)
      .map(({ at_m, lines }) => {
        const name =
          lines[0].length > 22 ? `${lines[0].slice(0, 10)}…${lines[0].slice(-10)}` : lines[0];
        const half = textWidth(name) / 2;
        const middle = Math.max(half, Math.min(x(at_m), this.clientWidth - half));
        const row = taken.findIndex((end) => middle - half > end + 5);
        if (row >= 0) taken[row] = middle + half;
        const base = ABOVE - STRIP - 10 - 14 * Math.max(0, row);
        const group = h(
          "g",
          this.hover(lines),
          h("line.leader", { x1: x(at_m), x2: x(at_m), y1: base + 3, y2: ABOVE - STRIP - 3 }),
          row >= 0 && h("text.name", { x: middle, y: base, "text-anchor": "middle" }, name),
        );
        return { ...group, row };
      });
  }

  view() {
    const { scene } = this.props;
    const sample = (key) => {
      const at = {
        area: [
          [2, 2],
          [20, 2],
          [20, 12],
          [2, 12],
        ],
        line: [
          [1, 7],
          [21, 7],
        ],
      }[key.kind] ?? [[11, 7]];
      return h("li", {}, h("svg", { width: 22, height: 14 }, drawn(key, at, {})), key.name);
    };
    const tool = (label, title, factor) =>
      button(null, label, () => this.adjust(factor), { look: "quiet", title });
    const help = _(
      "Point at a line for its figures, and drag to zoom. From the keyboard: + and − zoom, the arrows move, and 0 shows it whole.",
    );
    return [
      h(
        "div",
        { tabindex: 0, role: "group", "aria-label": help, onkeydown: (event) => this.onKey(event) },
        scene.panels.map((panel, index) => this.panel(panel, index)),
      ),
      h(
        "div.under",
        {},
        h(
          "div.tools",
          { title: help },
          tool("+", _("Zoom in"), 0.6),
          tool("−", _("Zoom out"), 1 / 0.6),
          tool(_("Whole"), null, 1000),
        ),
        h("ul.legend", {}, scene.legend.map(sample)),
      ),
      h("div.tip", { hidden: true }),
    ];
  }
}

customElements.define("time-chainage", Diagram);
