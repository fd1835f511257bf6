// A table of text fields over one CSV file: arrow keys move, a block can be pasted, and edits can be undone.

/** @typedef {{file: ?string, key: ?string, row: ?number, column: ?number, message: string, hint: string}} Problem */

/** Makes an element. Text always goes in as text.
 * @param {string} tag
 * @param {Record<string, unknown>} properties
 * @param {...(Node|string)} children
 * @returns {HTMLElement} */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Splits what a spreadsheet puts on the clipboard, where a cell with a line break is quoted.
 * @param {string} text
 * @returns {string[][]} */
function cellsOf(text) {
  const rows = [[]];
  const lines = text.replace(/\r\n?/g, "\n").replace(/\n$/, "");
  for (const [, quoted, bare, end] of lines.matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/g)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"').replaceAll("\n", " ") ?? bare);
    if (!end) break;
    if (end === "\n") rows.push([]);
  }
  return rows;
}

export class Grid {
  /** @param {string} name
   * @param {string[][]} rows
   * @param {Record<string, string>} titles The canonical headings, in words.
   * @param {() => void} onChange */
  constructor(name, rows, titles, onChange) {
    Object.assign(this, {
      name,
      rows: rows.length ? rows : [[""]],
      titles,
      onChange,
      past: [],
      future: [],
      typingIn: null,
    });
    this.body = make("tbody");
    const button = (text, onclick) =>
      make("button", { type: "button", className: "quiet", onclick }, text);
    this.element = make(
      "div",
      { className: "sheet" },
      make(
        "div",
        { className: "wide" },
        make("table", { className: "grid" }, make("caption", {}, name), this.body),
      ),
      button("Add a row", () => this.change(() => this.rows.push([]), this.rows.length, 0)),
      button("Add a column", () =>
        this.change(() => (this.rows[this.head][this.width] = ""), this.head, this.width),
      ),
    );
    this.element.onkeydown = (event) => {
      const key = event.ctrlKey || event.metaKey ? event.key.toLowerCase() : "";
      if (key !== "z" && key !== "y") return;
      event.preventDefault();
      key === "y" || event.shiftKey
        ? this.travel(this.future, this.past)
        : this.travel(this.past, this.future);
    };
    this.draw();
  }

  /** Keeps the table as it is, for undoing the edit that is about to be made in a cell.
   * @param {number} row
   * @param {number} column */
  remember(row, column) {
    this.past.push({ rows: this.values(), row, column });
    this.future.length = 0;
  }

  /** Undoes or redoes one edit.
   * @param {{rows: string[][], row: number, column: number}[]} from
   * @param {{rows: string[][], row: number, column: number}[]} to */
  travel(from, to) {
    const state = from.pop();
    if (!state) return;
    to.push({ ...state, rows: this.values() });
    this.rows = state.rows;
    this.redraw(state.row, state.column);
  }

  /** @returns {number} */
  get width() {
    return Math.max(1, ...this.rows.map((row) => row.length));
  }

  /** The row that holds the headings, as far as its shape tells.
   * @returns {number} */
  get head() {
    return Math.max(
      0,
      this.rows.findIndex((row) => row.filter(Boolean).length > 2),
    );
  }

  /** @param {number} row
   * @param {number} column
   * @returns {?HTMLInputElement} */
  input(row, column) {
    return this.lines[row]?.querySelectorAll("input")[column];
  }

  /** Changes the shape of the table, then puts the cursor in a cell.
   * @param {() => void} edit
   * @param {number} row
   * @param {number} column */
  change(edit, row, column) {
    this.remember(row, column);
    edit();
    this.redraw(row, column);
  }

  /** @param {number} row
   * @param {number} column */
  redraw(row, column) {
    this.draw();
    this.input(Math.min(row, this.rows.length - 1), column)?.focus();
    this.onChange();
  }

  draw() {
    const { width, head } = this;
    const longest = (column) =>
      Math.max(6, ...this.rows.slice(head).map((row) => row[column]?.length ?? 0));
    const sizes = Array.from({ length: width }, (_, column) => Math.min(24, longest(column)));
    this.lines = this.rows.map((cells, row) => {
      const isTitle = row < head && cells.length === 1;
      const title = (column) =>
        row === head && Object.hasOwn(this.titles, cells[column])
          ? [make("small", {}, this.titles[cells[column]])]
          : [];
      const fields = (isTitle ? [1] : sizes).map((size, column) =>
        make(
          "td",
          { colSpan: isTitle ? width : 1 },
          ...title(column),
          this.field(row, column, size, this.rows[head][column]),
        ),
      );
      const onclick = () => this.change(() => this.rows.splice(row, 1), row, 0);
      const remove = make(
        "button",
        { type: "button", ariaLabel: `Remove row ${row + 1} of ${this.name}`, onclick },
        "×",
      );
      remove.disabled = this.rows.length === 1;
      const share = make("td", { className: "share" });
      const number = make("th", { scope: "row" }, String(row + 1));
      return make(
        "tr",
        { className: row === head ? "head" : "" },
        number,
        ...fields,
        make("td", {}, remove),
        share,
      );
    });
    this.body.replaceChildren(...this.lines);
  }

  /** @param {number} row
   * @param {number} column
   * @param {number} size
   * @param {string|undefined} heading
   * @returns {HTMLInputElement} */
  field(row, column, size, heading) {
    const ariaLabel = `${this.name} row ${row + 1}, ${heading || `column ${column + 1}`}`;
    const input = make("input", {
      value: this.rows[row][column] ?? "",
      size,
      ariaLabel,
      autocomplete: "off",
    });
    input.oninput = () => {
      if (this.typingIn !== input) this.remember(row, column);
      this.typingIn = input;
      this.rows[row][column] = input.value;
      this.onChange();
    };
    input.onkeydown = (event) => {
      if (event.key === "d" && (event.ctrlKey || event.metaKey) && row > this.head + 1) {
        event.preventDefault();
        return this.change(
          () => (this.rows[row][column] = this.rows[row - 1][column]),
          row + 1,
          column,
        );
      }
      const step = { ArrowUp: -1, ArrowDown: 1, Enter: 1 }[event.key];
      if (!step) return;
      event.preventDefault();
      this.input(row + step, column)?.select();
    };
    input.onpaste = (event) => {
      const block = cellsOf(event.clipboardData.getData("text/plain"));
      if (block.length === 1 && block[0].length === 1) return;
      event.preventDefault();
      const put = (cells, down) =>
        cells.forEach((text, across) => ((this.rows[row + down] ??= [])[column + across] = text));
      this.change(() => block.forEach(put), row, column);
    };
    return input;
  }

  /** @returns {string[][]} */
  values() {
    return this.rows.map((row) => Array.from(row, (cell) => cell ?? ""));
  }

  /** @param {Record<string, string>} shares By file and row, as in "power.csv, row 2". */
  showShares(shares) {
    const share = (row) => shares[`${this.name}, row ${row + 1}`] ?? "";
    const heading = this.lines.some((_, row) => share(row)) ? "of limit" : "";
    this.lines.forEach((line, row) => {
      line.lastElementChild.textContent = row === this.head ? heading : share(row);
    });
  }

  /** Shows each of this file's problems under its row.
   * @param {Problem[]} problems */
  mark(problems) {
    this.body.querySelectorAll("tr.problem").forEach((line) => line.remove());
    this.body.querySelectorAll("[aria-invalid]").forEach((input) => (input.ariaInvalid = null));
    problems.forEach((problem, index) => {
      if (problem.file !== this.name || !this.lines[problem.row]) return;
      const id = `${this.name}-problem-${index}`.replaceAll(" ", "-");
      const text = make(
        "td",
        { id, colSpan: this.width + 3 },
        make("span", {}, `${problem.message}; ${problem.hint}`),
      );
      this.lines[problem.row].after(make("tr", { className: "problem" }, text));
      const input = this.input(problem.row, problem.column);
      input?.setAttribute("aria-invalid", "true");
      input?.setAttribute("aria-describedby", id);
    });
  }
}
