// An editable table. The cell with the focus is itself the text field, and every key is handled
// before the next, so that no speed of typing can lose a cell or put it elsewhere. Edits show at
// once. They are commands for link.js, and name rows by their ids; see state/table_edits.py.

const ROW_HEIGHT = 30, ROWS_UNSCROLLED = 16, ROWS_AROUND = 25, ROWS_MEASURED = 300;
const ARROWS = {
  ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1],
  PageUp: [-ROWS_UNSCROLLED, 0], PageDown: [ROWS_UNSCROLLED, 0],
  Home: [0, -Infinity], End: [0, Infinity],
};

const clamp = (value, low, high) => Math.max(low, Math.min(value, high));
const between = (a, b) => Array.from({ length: Math.abs(a - b) + 1 }, (_, i) => Math.min(a, b) + i);

// A number with endless decimals keeps them all, and shows them when it is edited.
function shortened(text) {
  return /^\d+\.\d{7,}$/.test(text) ? `${Number(Number(text).toFixed(text < 0.1 ? 6 : 3))}…` : text;
}

function element(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function parseClipboard(text) {
  const rows = [[]];
  const cells = /("(?:[^"]|"")*"(?=[\t\n])|[^\t\n]*)([\t\n])/g;
  for (const [, cell, end] of text.replace(/\r\n?/g, "\n").replace(/\n?$/, "\n").matchAll(cells)) {
    const isQuoted = /^"(?:[^"]|"")*"$/.test(cell) && /[\t\n]|""/.test(cell);
    rows.at(-1).push(isQuoted ? cell.slice(1, -1).replaceAll('""', '"') : cell);
    if (end === "\n") rows.push([]);
  }
  return rows.slice(0, -1);
}

const newId = () => crypto.getRandomValues(new BigUint64Array(1))[0].toString(36).padStart(14, "r");

// Shows an edit in a table of `ids` and `rows`, as Python will take it.
function apply(table, { cells = [], added = [], removed = {} }) {
  const rows = new Map(table.ids.map((id, index) => [id, table.rows[index]]));
  for (const id of added) if (!rows.has(id)) rows.set(id, {});
  for (const [id, name, text] of cells.filter(([id]) => rows.has(id))) {
    rows.set(id, { ...rows.get(id), [name]: text });
    if (!text) delete rows.get(id)[name];
  }
  for (const id of Object.keys(removed)) rows.delete(id);
  Object.assign(table, { ids: [...rows.keys()], rows: [...rows.values()] });
}

class Editor {
  rows = [];
  ids = [];
  homes = new Set(); // the places that Streamlit has made for it
  drawn = new Map(); // the <tr> of each row near the visible ones
  cursor = { row: 0, column: 0 };
  corner = this.cursor; // the other corner of the selection
  wholeRows = false;
  mode = "moving"; // "typing" over a cell, or "editing" within it, where the arrows move the caret
  entryColumn = null; // where a run of Tabs began, for Enter to go back to

  constructor() {
    this.root = Object.assign(document.createElement("div"), { className: "table-editor" });
    this.scroller = element("div", this.root, { className: "scroller" });
    this.table = element("table", this.scroller, { role: "grid" });
    this.head = element("tr", element("thead", this.table));
    this.body = element("tbody", this.table);
    this.alert = element("p", this.root, { className: "note error", role: "alert", hidden: true });
    this.finder = element("input", this.root, { type: "search", ariaLabel: "Find in the table" });
    this.finder.onkeydown = (event) => event.key === "Enter" && this.find();
    this.scroller.onscroll = () => this.draw();
    for (const type of ["keydown", "input", "mousedown", "mouseover", "click", "dblclick",
      "pointerdown", "focusin", "focusout", "copy", "cut", "paste"]) {
      this.body.addEventListener(type, (event) => this[type](event));
    }
    addEventListener("pagehide", () => this.finishTyping());
  }

  // While the page is built anew, the old place and the new one both exist for a moment.
  moveIn() {
    for (const home of this.homes) if (!home.isConnected) this.homes.delete(home);
    const home = [...this.homes].at(-1);
    if (home && this.root.parentNode !== home) home.append(this.root);
  }

  show(data) {
    const { row, column } = this.cursor, id = this.ids[row], name = this.columns?.[column]?.name;
    const target = JSON.stringify(data.order.arguments);
    const isOwn = ({ name, arguments: { table, frame, stage } }) =>
      name === data.order.name && JSON.stringify({ table, frame, stage }) === target;
    const latest = () => {
      const table = { ids: [...data.ids], rows: [...data.rows] };
      this.unconfirmed = window.blockshopLink?.notIn(data.taken).filter(isOwn) ?? [];
      this.unconfirmed.forEach((command) => apply(table, command.arguments));
      return table;
    };
    let table = latest();
    // The cursor stays with its row and column, wherever they are now.
    const place = {
      row: id === undefined ? table.ids.length : table.ids.indexOf(id),
      column: data.columns.findIndex((own) => own.name === name),
    };
    const isStillThere = target === this.target && place.row >= 0 && place.column >= 0;
    if (this.mode !== "moving" && !(isStillThere && (table.rows[place.row]?.[name] ?? "") === this.text(row, column))) {
      this.finishTyping(); // Python refuses it, and says what was typed
      table = latest();
    }
    Object.assign(this, table, { target, order: data.order, columns: data.columns, fixed: data.fixed });
    this.faulty = new Set(data.faulty.map(String));
    this.table.ariaLabel = data.title;
    this.table.ariaBusy = this.unconfirmed.length > 0;
    this.drawHead();
    if (isStillThere && (place.row !== row || place.column !== column)) this.follow(place);
    this.draw();
  }

  follow({ row, column }) {
    const { mode } = this, typed = this.cell?.textContent;
    this.mode = "moving";
    if (!this.body.contains(document.activeElement)) {
      this.corner = this.cursor = { row, column };
      return;
    }
    this.moveTo(row, column);
    if (mode === "moving") return;
    this.mode = mode;
    this.cell.textContent = typed;
    getSelection().selectAllChildren(this.cell);
    getSelection().collapseToEnd();
  }

  get lastRow() { return this.rows.length - (this.fixed ? 1 : 0); }
  get cell() { return this.drawn.get(this.cursor.row)?.cells[this.cursor.column + 1]; }
  text(row, column) { return this.rows[row]?.[this.columns[column].name] ?? ""; }
  get selectedRows() { return between(this.cursor.row, this.corner.row); }
  get selectedColumns() {
    if (this.wholeRows) return between(0, this.columns.length - 1);
    return between(this.cursor.column, this.corner.column);
  }

  // Edits

  submit(edit) {
    apply(this, edit);
    this.table.ariaBusy = true;
    this.alert.hidden = true;
    blockshopLink.give(this.order, edit);
  }

  write(cells) {
    const changed = cells
      .map(([row, column, text]) => [row, column, text.replace(/\s*[\t\n]\s*/g, " ").trim()])
      .filter(([row, column, text]) => this.columns[column] && !this.columns[column].locked
        && (!this.fixed || row <= this.lastRow) && text !== this.text(row, column));
    if (!changed.length) return;
    const rowCount = changed.reduce((most, [row]) => Math.max(most, row + 1), this.ids.length);
    const added = Array.from({ length: rowCount - this.ids.length }, newId), ids = [...this.ids, ...added];
    this.submit({
      added,
      cells: changed.map(([row, column, text]) => [ids[row], this.columns[column].name, text, this.text(row, column)]),
    });
  }

  fillSelection(text) {
    const columns = this.selectedColumns;
    this.write(this.selectedRows.flatMap((row) => columns.map((column) => [row, column, text])));
  }

  removeRows(rows) {
    const removed = rows.filter((row) => row < this.rows.length).map((row) => [this.ids[row], this.rows[row]]);
    if (removed.length && !this.fixed) this.submit({ removed: Object.fromEntries(removed) });
    this.moveTo(rows[0], this.cursor.column);
  }

  finishTyping() {
    if (this.mode === "moving") return;
    this.mode = "moving";
    this.write([[this.cursor.row, this.cursor.column, this.cell.textContent]]);
  }

  nextChoice() {
    const { row, column } = this.cursor, { choices } = this.columns[column];
    this.write([[row, column, choices[(choices.indexOf(this.text(row, column)) + 1) % choices.length]]]);
    this.draw();
  }

  // Moving

  moveTo(row, column, { extend = false, wholeRows = false } = {}) {
    this.finishTyping();
    this.cursor = {
      row: clamp(row, 0, this.lastRow), column: clamp(column, 0, this.columns.length - 1),
    };
    if (!extend) this.corner = this.cursor;
    this.wholeRows = wholeRows && !this.fixed;
    const top = this.cursor.row * ROW_HEIGHT;
    if (!this.cell) this.scroller.scrollTop = top;
    this.draw();
    this.cell.focus({ preventScroll: true });
    this.cell.scrollIntoView({ block: "nearest", inline: "nearest" });
    getSelection().selectAllChildren(this.cell); // so that typing replaces it
  }

  beginEditing() {
    if (!this.cell.isContentEditable) return;
    if (this.mode === "moving") this.cell.textContent = this.text(this.cursor.row, this.cursor.column);
    this.mode = "editing";
    getSelection().selectAllChildren(this.cell);
    getSelection().collapseToEnd();
    this.draw();
  }

  find() {
    const wanted = this.finder.value.trim().toLowerCase(), width = this.columns.length;
    const size = this.rows.length * width, from = this.cursor.row * width + this.cursor.column;
    for (let step = 1; wanted && step <= size; step++) {
      const at = (from + step) % size, row = Math.floor(at / width);
      if (this.text(row, at % width).toLowerCase().includes(wanted)) {
        this.moveTo(row, at % width);
        return this.finder.focus({ preventScroll: true });
      }
    }
  }

  placeOf(event) {
    const cell = event.target.closest?.("td, th");
    return cell && { row: cell.parentNode.row, column: cell.cellIndex - 1 };
  }

  // Events

  keydown(event) {
    event.stopPropagation(); // Streamlit has shortcuts of single letters
    if (!event.isComposing && this.handles(event)) event.preventDefault();
  }

  handles({ key, shiftKey, ctrlKey, metaKey }) {
    const { row, column } = this.cursor, isMoving = this.mode === "moving";
    const entryColumn = this.entryColumn ?? column, withControl = ctrlKey || metaKey;
    if (key === "Tab") {
      const width = this.columns.length, to = row * width + column + (shiftKey ? -1 : 1);
      this.finishTyping();
      if (to < 0 || to >= (this.lastRow + 1) * width) return false;
      this.moveTo(Math.floor(to / width), to % width);
      this.entryColumn = this.cursor.row === row ? entryColumn : null;
    } else if (isMoving && this.columns[column].choices && !shiftKey && [" ", "Enter"].includes(key)) {
      this.nextChoice();
    } else if (key === "Enter") {
      this.moveTo(row + (shiftKey ? -1 : 1), entryColumn);
      this.entryColumn = null;
    } else if (key in ARROWS && this.mode !== "editing") {
      const [down, right] = ARROWS[key].map((step) => (withControl && step ? step * Infinity : step));
      this.moveTo(row + down, column + right, { extend: shiftKey, wholeRows: shiftKey && this.wholeRows });
      this.entryColumn = null;
    } else if (key === "Escape") {
      this.mode = "moving";
      if (isMoving) this.cell.blur();
      else this.moveTo(row, column);
    } else if (key === "F2") {
      this.beginEditing();
    } else if (!isMoving) {
      return false;
    } else if (key === "Delete" || key === "Backspace") {
      if (this.wholeRows) this.removeRows(this.selectedRows);
      else this.fillSelection("");
      this.draw();
    } else if (key === " " && shiftKey) {
      this.moveTo(row, column, { extend: true, wholeRows: true });
    } else if (key === "a" && withControl) {
      this.corner = { row: Math.max(this.rows.length - 1, 0), column };
      this.moveTo(0, column, { extend: true, wholeRows: true });
    } else {
      return withControl && ["z", "y"].includes(key); // the browser's undo knows only its own typing
    }
    return true;
  }

  input() {
    if (this.mode !== "moving") return;
    Object.assign(this, { mode: "typing", corner: this.cursor, wholeRows: false });
    this.draw();
  }

  // A finger has no hover to show the delete button, so its first tap only selects the row.
  pointerdown(event) {
    const isSelected = this.wholeRows && this.placeOf(event)?.row === this.cursor.row;
    this.mayDelete = event.pointerType === "mouse" || isSelected;
  }

  mousedown(event) {
    const place = this.placeOf(event);
    if (!place || (event.target === this.cell && this.mode !== "moving") || event.button) return;
    event.preventDefault();
    this.entryColumn = null;
    this.isDragging = true;
    addEventListener("mouseup", () => (this.isDragging = false), { once: true });
    this.moveTo(place.row, place.column, { extend: event.shiftKey, wholeRows: place.column < 0 });
  }

  mouseover(event) {
    const place = this.isDragging && event.buttons && this.placeOf(event);
    if (place) this.moveTo(place.row, place.column, { extend: true, wholeRows: this.wholeRows });
  }

  click(event) {
    if (event.target.tagName === "BUTTON") {
      // The second click of a double click would hit the row that has moved up.
      if (event.detail === 0 || (event.detail === 1 && this.mayDelete)) this.removeRows([this.placeOf(event).row]);
    } else if (event.target === this.cell && this.columns[this.cursor.column].choices) {
      this.nextChoice();
    }
  }

  dblclick(event) {
    if (event.target === this.cell && this.mode === "moving") this.beginEditing();
  }

  focusin(event) {
    const place = this.placeOf(event);
    if (event.target !== this.cell) this.moveTo(place.row, place.column);
    else if (this.mode === "moving") getSelection().selectAllChildren(this.cell);
  }

  focusout(event) {
    if (event.target !== this.cell || this.mode === "moving") return;
    this.finishTyping();
    queueMicrotask(() => this.draw());
  }

  copy(event) {
    if (this.mode !== "moving") return;
    const columns = this.selectedColumns;
    const lines = this.selectedRows.map((row) => columns.map((c) => this.text(row, c)).join("\t"));
    event.clipboardData.setData("text/plain", lines.join("\n"));
    event.preventDefault();
  }

  cut(event) {
    if (this.mode !== "moving") return;
    this.copy(event);
    this.handles({ key: "Delete" });
  }

  paste(event) {
    const pasted = parseClipboard(event.clipboardData.getData("text/plain"));
    const isOneCell = pasted.length === 1 && pasted[0].length === 1;
    event.preventDefault();
    if (isOneCell && this.mode !== "moving") return document.execCommand("insertText", false, pasted[0][0]);
    this.mode = "moving";
    const top = this.selectedRows[0], left = this.selectedColumns[0];
    const cells = pasted.flatMap((line, r) => line.map((text, c) => [top + r, left + c, text]));
    const misfit = isOneCell ? "" : this.misfit(cells.filter(([, , text]) => text.trim()), top, left);
    if (isOneCell) this.fillSelection(pasted[0][0]);
    else if (!misfit) this.write(cells);
    Object.assign(this.alert, { hidden: !misfit, textContent: misfit && `Nothing was pasted. ${misfit}` });
    this.moveTo(top, left);
  }

  // Why some of these cells have no place in the table, if so.
  misfit(cells, top, left) {
    const [height, width] = [0, 1].map((axis) => cells.reduce((most, cell) => Math.max(most, cell[axis] + 1), 0));
    if (width > this.columns.length) {
      return `It has ${width - left} columns, and the table has ${this.columns.length - left} from here on. `
        + "Copy fewer columns, or begin further left.";
    }
    if (this.fixed && height > this.rows.length) {
      return `It has ${height - top} rows, and the table has ${this.rows.length - top} from here on. `
        + "Copy fewer rows, or begin further up.";
    }
    const clash = cells.find(([row, column, text]) => this.columns[column].locked && text.trim() !== this.text(row, column));
    return clash ? `Row ${clash[0] + 1} is "${this.text(clash[0], clash[1])}" here, and "${clash[2]}" in the paste.` : "";
  }

  // Drawing

  drawHead() {
    const sample = between(0, Math.min(this.rows.length, ROWS_MEASURED));
    const widths = this.columns.map(({ title }, column) =>
      clamp(Math.max(title.length, ...sample.map((row) => this.text(row, column).length)), 5, 40) + 3);
    const total = widths.reduce((sum, width) => sum + width, 0);
    const gutter = String(this.rows.length).length + (matchMedia("(any-pointer: coarse)").matches ? 8 : 4);
    this.table.style.minWidth = `${total + gutter}ch`;
    this.head.replaceChildren();
    element("th", this.head, { ariaLabel: "Row" }).style.width = `${gutter}ch`;
    this.columns.forEach(({ title, help, numeric }, column) => {
      const properties = { textContent: title, title: help || title, className: numeric ? "numeric" : "" };
      element("th", this.head, properties).style.width = `${(100 * widths[column]) / total}%`;
    });
  }

  draw() {
    const shown = Math.min(this.lastRow + 1, ROWS_UNSCROLLED + 0.5);
    const first = clamp(Math.floor(this.scroller.scrollTop / ROW_HEIGHT) - ROWS_AROUND, 0, Math.max(this.lastRow, 0));
    const last = Math.min(first + Math.ceil(shown) + 2 * ROWS_AROUND, this.lastRow);
    if (this.cursor.row < first || this.cursor.row > last) this.finishTyping();
    if (this.cursor.row > this.lastRow || this.cursor.column >= this.columns.length) {
      this.corner = this.cursor = { row: 0, column: 0 };
      this.mode = "moving";
    }
    for (const [row, line] of this.drawn) {
      if (first <= row && row <= last) continue;
      this.drawn.delete(row);
      line.remove();
    }
    const rows = [this.cursor.row, this.corner.row], columns = this.selectedColumns;
    for (let row = last; row >= first; row--) {
      const isSelected = Math.min(...rows) <= row && row <= Math.max(...rows);
      this.drawRow(this.drawn.get(row) ?? this.newRow(row), isSelected ? columns : []);
    }
    // Tab enters the table at one cell.
    const entry = this.cell ?? this.drawn.get(first)?.cells[1];
    if (entry) entry.tabIndex = 0;
    this.body.style.setProperty("--above", `${first * ROW_HEIGHT}px`);
    this.body.style.setProperty("--below", `${(this.lastRow - last) * ROW_HEIGHT}px`);
    this.scroller.style.maxHeight = `${(ROWS_UNSCROLLED + 1.5) * ROW_HEIGHT}px`;
    this.table.ariaRowCount = this.lastRow + 2;
    this.root.dataset.mode = this.mode;
    this.finder.hidden = this.lastRow <= ROWS_UNSCROLLED;
    this.finder.placeholder = `Find in ${this.rows.length.toLocaleString("en")} rows`;
  }

  newRow(row) {
    const line = Object.assign(document.createElement("tr"), { row, ariaRowIndex: row + 2 });
    const remove = { tabIndex: -1, title: "Delete this row", ariaLabel: `Delete row ${row + 1}` };
    element("button", element("th", line), remove);
    this.body.insertBefore(line, this.drawn.get(row + 1) ?? null);
    this.drawn.set(row, line);
    return line;
  }

  drawRow(line, selected) {
    const { row } = line, isNew = row === this.rows.length;
    line.cells[0].dataset.number = isNew ? "+" : row + 1;
    line.classList.toggle("selected", this.wholeRows && row === this.cursor.row);
    line.cells[0].firstChild.hidden = isNew || this.fixed;
    while (line.cells.length > this.columns.length + 1) line.lastChild.remove();
    this.columns.forEach(({ name, numeric, locked, choices, example }, column) => {
      const cell = line.cells[column + 1] ?? element("td", line, { spellcheck: false });
      const editable = locked || choices ? "false" : "plaintext-only";
      const text = numeric ? shortened(this.text(row, column)) : this.text(row, column);
      if (cell.contentEditable !== editable) cell.contentEditable = editable;
      if (cell.textContent !== text && !(cell === this.cell && this.mode !== "moving")) {
        cell.textContent = text;
        if (cell === document.activeElement) getSelection().selectAllChildren(cell);
      }
      cell.tabIndex = -1;
      cell.className = numeric ? "numeric" : choices ? "choice" : locked ? "locked" : "";
      cell.title = choices ? choices.join(" or ") : text.length > 20 ? text : "";
      cell.dataset.example = (!this.rows.length && example) || "";
      cell.ariaSelected = selected.includes(column);
      cell.ariaInvalid = this.faulty.has(`${row},${name}`);
    });
  }
}

// An editor outlives its place on the page, which Streamlit may build anew while someone types.
const editors = (window.blockshopEditors ??= new Map());

export default function ({ data, parentElement }) {
  if (!editors.has(data.name)) editors.set(data.name, new Editor());
  const editor = editors.get(data.name);
  editor.homes.add(parentElement);
  editor.moveIn();
  editor.show(data);
  return () => editor.moveIn();
}
