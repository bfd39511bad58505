// A table that is edited as in a spreadsheet. Only the rows in sight are drawn.
//
// One input lies over the active cell at all times, so that any input method can start typing.

import { Component, h } from "./dom.js";
import { button } from "./widgets.js";
import { _ } from "./words.js";

const ROW_PX = 28;
const HEAD_PX = 46;
const NUMBERS_PX = 46;
const SPARE_ROWS = 3;
const MOVES = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-15, 0],
  PageDown: [15, 0],
};
const [MONEY, FIGURE] = [true, false].map(
  (useGrouping) => new Intl.NumberFormat("en", { maximumFractionDigits: 4, useGrouping }),
);
const isNumeric = (column) => !["text", "choice"].includes(column.kind) && column.name !== "face";

/** The words that a cell may hold, each with its label in the planner's language. */
export const wordsOf = ({ options = [], terms = [] }) => [...options, ...terms];

/** Tab-separated text as Excel copies it: a cell with a line break or a tab is in quotes. */
export function cellsIn(text) {
  const rows = [[]];
  const cell = /(?:"((?:[^"]|"")*)"(?=[\t\n]|$)|([^\t\n]*))([\t\n]|$)/gy;
  for (const [, quoted, bare, end] of text
    .replace(/\r\n?/g, "\n")
    .replace(/\n$/, "")
    .matchAll(cell)) {
    rows.at(-1).push((quoted?.replaceAll('""', '"') ?? bare).trim());
    if (!end) break;
    if (end === "\n") rows.push([]);
  }
  return rows;
}

// props: rows, columns, marks, save(rows), suggest(column), wanted (a row to go to), label.
class Grid extends Component {
  at = [0, 0];
  anchor = [0, 0];
  isTyping = false;
  top = 0;

  changed(before) {
    const { wanted, marks, columns } = this.props;
    this.at[1] = Math.min(this.at[1], columns.length - 1);
    if (wanted == null || wanted === before?.wanted) return;
    const name = marks.find((mark) => mark.row === wanted)?.column;
    const column = Math.max(
      0,
      columns.findIndex((one) => one.name === name),
    );
    requestAnimationFrame(() => this.moveTo(wanted, column));
  }

  get box() {
    return this.querySelector(".cursor");
  }

  get range() {
    const [rows, columns] = [0, 1].map((axis) =>
      [this.at[axis], this.anchor[axis]].sort((a, b) => a - b),
    );
    return { top: rows[0], bottom: rows[1], left: columns[0], right: columns[1] };
  }

  text(row, at) {
    const column = this.props.columns[at];
    const text = this.props.rows[row]?.[column.name] ?? "";
    return wordsOf(column).find(([word]) => word === text)?.[1] ?? text;
  }

  // Long fractions come of converted units. The whole figure is kept, and shown when it is edited.
  display(row, at) {
    const [text, { kind }] = [this.text(row, at), this.props.columns[at]];
    if (!isNumeric({ kind }) || kind === "chainage" || !/^\d+(\.\d+)?$/.test(text)) return text;
    return (kind === "money" ? MONEY : FIGURE).format(text);
  }

  write(top, left, cells) {
    const { columns, save } = this.props;
    const rows = [...this.props.rows];
    let isChanged = false;
    cells.forEach((texts, down) => {
      while (rows.length <= top + down) rows.push({});
      const row = (rows[top + down] = { ...rows[top + down] });
      texts.slice(0, columns.length - left).forEach((text, across) => {
        const { name } = columns[left + across];
        const word =
          wordsOf(columns[left + across]).find(([, label]) => label === text)?.[0] ?? text;
        isChanged ||= word !== (row[name] ?? "");
        if (word) row[name] = word;
        else delete row[name];
      });
    });
    if (isChanged) save(rows);
  }

  commit() {
    if (!this.isTyping) return;
    this.isTyping = false;
    this.write(...this.at, [[this.box.value.trim()]]);
  }

  moveTo(row, column, extend = false) {
    this.commit();
    const within = (value, most) => Math.max(0, Math.min(value, most));
    const last = Math.max(this.props.rows.length + SPARE_ROWS - 1, this.at[0] + 1);
    this.at = [within(row, last), within(column, this.props.columns.length - 1)];
    if (!extend) this.anchor = [...this.at];
    this.draw();
    this.box.focus({ preventScroll: true });
    this.box.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  draw() {
    super.draw();
    if (!this.box || this.isTyping) return;
    this.box.value = this.text(...this.at);
    if (document.activeElement === this.box) this.box.select();
  }

  beginTyping() {
    this.isTyping = true;
    this.keepsCaret = true;
    this.draw();
    this.box.setSelectionRange(this.box.value.length, this.box.value.length);
  }

  onKey(event) {
    const { key, shiftKey, ctrlKey, metaKey } = event;
    const [[row, column], { columns, rows }] = [this.at, this.props];
    const move = MOVES[key];
    if (event.isComposing || (move?.[1] && this.isTyping && this.keepsCaret)) return;
    if (move) {
      const far = ctrlKey || metaKey ? Math.max(rows.length, columns.length) : 1;
      const down = far > 1 ? Math.min(row + move[0] * far, rows.length - 1) : row + move[0];
      this.moveTo(down, column + move[1] * far, shiftKey);
    } else if (key === "Enter") {
      this.moveTo(row + (shiftKey ? -1 : 1), this.tabbedFrom ?? column);
    } else if (key === "Tab") {
      // At either end of a row the focus leaves, so that the table is no trap for the keyboard.
      if (column === (shiftKey ? 0 : columns.length - 1)) return;
      this.tabbedFrom ??= column;
      this.moveTo(row, column + (shiftKey ? -1 : 1));
    } else if (key === "Escape") {
      this.isTyping = false;
      this.draw();
    } else if (key === "F2") {
      this.beginTyping();
    } else if (["Delete", "Backspace"].includes(key) && !this.isTyping) {
      this.fill("");
    } else return;
    if (key !== "Tab") this.tabbedFrom = null;
    event.preventDefault();
  }

  selected(cell) {
    const { top, bottom, left, right } = this.range;
    const span = (first, last) =>
      Array.from({ length: last - first + 1 }, (unused, index) => first + index);
    return span(top, bottom).map((row) => span(left, right).map((column) => cell(row, column)));
  }

  fill(text) {
    this.write(
      this.range.top,
      this.range.left,
      this.selected(() => text),
    );
  }

  onCopy(event) {
    if (this.isTyping) return;
    event.preventDefault();
    const lines = this.selected((row, column) => this.text(row, column)).map((cells) =>
      cells.join("\t"),
    );
    event.clipboardData.setData("text/plain", lines.join("\n"));
    if (event.type === "cut") this.fill("");
  }

  onPaste(event) {
    const text = event.clipboardData.getData("text/plain");
    const cells = cellsIn(text);
    const isOne = cells.length === 1 && cells[0].length === 1;
    if (isOne && this.isTyping) return;
    event.preventDefault();
    this.isTyping = false;
    const { top, left } = this.range;
    const isTooWide = cells.some((row) => row.length > this.props.columns.length - left);
    const hasHeader =
      cells.length > 1 &&
      cells[0].length > 1 &&
      !cells[0].some((one) => /^[^\p{L}]*\d|\d\+\d/u.test(one)) &&
      cells
        .slice(1)
        .flat()
        .some((one) => /\d/.test(one));
    // Headers may give units or another order, and the importer knows how to read those.
    if (hasHeader || isTooWide) this.props.importText(text);
    else if (isOne) this.fill(cells[0][0]);
    else this.write(top, left, cells);
  }

  onPointer(event) {
    const cell = event.target.closest("[data-cell]")?.dataset.cell.split(",").map(Number);
    const isDragging = event.type === "mouseover";
    if (!cell || (isDragging && (event.buttons !== 1 || !this.isPressed))) return;
    event.preventDefault();
    [this.isPressed, this.tabbedFrom] = [true, null];
    if (cell[1] >= 0) return this.moveTo(...cell, isDragging || event.shiftKey);
    this.moveTo(cell[0], 0, true);
    this.anchor = [
      isDragging || event.shiftKey ? this.anchor[0] : cell[0],
      this.props.columns.length - 1,
    ];
    this.draw();
  }

  splice(...change) {
    this.commit();
    this.props.save(this.props.rows.toSpliced(...change));
    this.moveTo(change[0], this.at[1]);
  }

  widths() {
    const { columns, rows } = this.props;
    const ems = (text) =>
      [...text].reduce(
        (sum, letter) => sum + (letter > "\u2e7f" ? 13.5 : /\d/.test(letter) ? 8.6 : 7.4),
        0,
      );
    const sample = Array.from({ length: Math.min(rows.length, 60) }, (unused, row) => row);
    const widths = columns.map((column, at) => {
      const words = [
        ...column.label.split(/(?<=\w) /),
        ...(column.options ?? []).map(([, label]) => label),
      ];
      const header = Math.max(
        ems(column.label) * 0.56,
        ...words.filter((word) => /^[ -~]+$/.test(word)).map(ems),
      );
      return Math.min(
        240,
        20 +
          Math.max(
            column.kind === "day" ? 80 : 62,
            header,
            ...sample.map((row) => ems(this.display(row, at))),
          ),
      );
    });
    const spare = this.clientWidth - NUMBERS_PX - 18 - widths.reduce((sum, width) => sum + width);
    return widths.map(
      (width, at) =>
        width +
        Math.max(
          0,
          at === widths.length - 1
            ? spare - Math.min(40 * at, spare * 0.7)
            : Math.min(40, (spare * 0.7) / (widths.length - 1)),
        ),
    );
  }

  view() {
    const { rows, columns, marks, label } = this.props;
    const [widths, range, [row, column]] = [this.widths(), this.range, this.at];
    const count = Math.max(rows.length + SPARE_ROWS, row + 1);
    const first = Math.max(0, Math.floor(this.top / ROW_PX) - 5);
    const inSight = Array.from(
      { length: Math.max(0, Math.min(count - first, innerHeight / ROW_PX + 10)) },
      (unused, index) => first + index,
    );
    const markAt = (at, name) =>
      marks.find((mark) => mark.row === at && (mark.column ?? null) === name);
    const px = (value) => `${value}px`;
    const cell = (at, one, place) => {
      const mark = markAt(at, one.name);
      const isChosen =
        at >= range.top && at <= range.bottom && place >= range.left && place <= range.right;
      const looks = [isNumeric(one) && "number", isChosen && "chosen", mark?.kind];
      const attributes = { role: "gridcell", "data-cell": `${at},${place}`, title: mark?.text };
      return h(
        "div",
        { ...attributes, class: looks.filter(Boolean).join(" ") },
        this.display(at, place),
      );
    };
    const line = (at) =>
      h(
        "div.line",
        {
          key: at,
          role: "row",
          "aria-rowindex": at + 2,
          class: markAt(at, null)?.kind,
          style: { top: px(HEAD_PX + at * ROW_PX) },
        },
        h("div.index", { role: "rowheader", "data-cell": `${at},-1` }, at + 1),
        columns.map((one, place) => cell(at, one, place)),
      );
    const heading = (one) =>
      h(
        "div",
        { role: "columnheader", title: one.help, class: one.is_needed && "needed" },
        one.label,
      );
    const left = widths.slice(0, column).reduce((sum, width) => sum + width, NUMBERS_PX);
    const mark = markAt(row, columns[column].name) ?? marks.find((one) => one.row === row);
    const cursor = h("input.cursor", {
      key: "cursor",
      class: [this.isTyping && "typing", markAt(row, columns[column].name)?.kind]
        .filter(Boolean)
        .join(" "),
      autocomplete: "off",
      maxlength: 500,
      "aria-label": _("{column}, row {number}", { column: columns[column].label, number: row + 1 }),
      "aria-invalid": mark?.kind === "bad" && "true",
      style: { top: px(HEAD_PX + row * ROW_PX), left: px(left), width: px(widths[column]) },
      oninput: () =>
        this.isTyping || (([this.isTyping, this.keepsCaret] = [true, false]), this.draw()),
      onkeydown: (event) => this.onKey(event),
      onmousedown: (event) =>
        this.isTyping ||
        (event.preventDefault(), (this.isPressed = true), this.moveTo(row, column)),
      ondblclick: () => this.isTyping || this.beginTyping(),
      onfocus: () => this.isTyping || this.box.select(),
      onblur: () => this.commit(),
      onpaste: (event) => this.onPaste(event),
      oncopy: (event) => this.onCopy(event),
      oncut: (event) => this.onCopy(event),
    });
    const sheet = h(
      "div.sheet",
      {
        role: "grid",
        "aria-label": label,
        "aria-rowcount": count + 1,
        style: {
          height: px(HEAD_PX + count * ROW_PX),
          "--columns": [NUMBERS_PX, ...widths].map(px).join(" "),
        },
        onmousedown: (event) => this.onPointer(event),
        onmouseover: (event) => this.onPointer(event),
        onmouseup: () => (this.isPressed = false),
      },
      h("div.line.head", { key: "head", role: "row" }, h("div.index"), columns.map(heading)),
      inSight.map(line),
      cursor,
    );
    const onscroll = ({ target }) => ((this.top = target.scrollTop), this.draw());
    return [h("div.window", { onscroll }, sheet), this.foot(mark)];
  }

  foot(mark) {
    const [column, { top, bottom }] = [this.props.columns[this.at[1]], this.range];
    const offered = column.options?.length
      ? column.options.map(([, label]) => label)
      : this.props.suggest(column);
    const take = (text) => () => (
      (this.isTyping = false),
      this.fill(text),
      this.moveTo(...this.at)
    );
    const look = "small";
    return h(
      "div.foot",
      {},
      h(
        "div",
        {},
        h("span", { class: mark?.kind ?? "muted" }, mark?.text ?? column.help),
        offered.slice(0, 14).map((text) => button(null, text, take(text), { look: "small chip" })),
      ),
      button("insert-row", _("Insert a row"), () => this.splice(top, 0, {}), {
        look,
        off: top >= this.props.rows.length,
      }),
      button(
        "delete-rows",
        top === bottom ? _("Delete the row") : _("Delete the rows"),
        () => this.splice(top, bottom - top + 1),
        { look },
      ),
    );
  }
}

customElements.define("table-grid", Grid);
