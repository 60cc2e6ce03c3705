// The list of widgets/entries.py. Rows are kept from one drawing to the next, and so is the focus.

const FEWEST_TO_SEARCH = 13;

export default function ({ parentElement, data, setTriggerValue }) {
  parentElement.entryList ??= new EntryList(parentElement, data);
  parentElement.entryList.show(data, value => setTriggerValue("pick", value));
}

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

class EntryList {
  rows = new Map();

  constructor(parent, { name, label }) {
    const box = add(parent, "div", { className: `entries ${name}` });
    const head = add(box, "div", { className: "entries-head" });
    add(head, "p", { className: "note heading", role: "heading", textContent: label });
    const ariaLabel = `Find in ${label.toLowerCase()}`;
    this.search = add(head, "input", { type: "search", placeholder: "Find", ariaLabel });
    this.search.oninput = () => this.filter();
    this.list = add(box, "ul", { ariaLabel: label });
    this.list.onkeydown = event => this.step(event);
    this.label = label;
  }

  show({ entries, chosen, order }, send) {
    Object.assign(this, { send, order });
    const focused = document.activeElement;
    const rows = new Map(entries.map(entry => [entry.id, this.row(entry, entry.id === chosen)]));
    for (const [id, row] of this.rows) if (!rows.has(id)) row.remove();
    this.rows = rows;
    const wanted = [...rows.values()];
    if (wanted.some((row, index) => this.list.children[index] !== row)) {
      this.list.replaceChildren(...wanted);
      if (this.list.contains(focused)) focused.focus({ preventScroll: true });
    }
    // One stop for the Tab key, however long the list is. The arrow keys go on from there.
    if (!wanted.some(row => row.control.tabIndex === 0)) this.setTabStop(wanted[0]);
    this.search.hidden = entries.length < FEWEST_TO_SEARCH;
    this.filter();
    if (chosen !== this.chosen && rows.has(chosen)) this.reveal(rows.get(chosen));
    this.chosen = chosen;
  }

  row(entry, isChosen) {
    const row = this.rows.get(entry.id) ?? this.newRow(entry);
    const drawn = JSON.stringify([entry, isChosen]);
    if (row.drawn === drawn && !row.isSent) return row;
    Object.assign(row, { drawn, title: entry.help, className: entry.kind });
    row.classList.toggle("chosen", isChosen);
    row.words = `${entry.title} ${entry.subtitle} ${entry.help}`.toLowerCase();
    row.text.replaceChildren();
    const first = add(row.text, "div");
    const name = add(first, "span");
    add(name, "b", { textContent: entry.title });
    name.append(` ${entry.subtitle}`);
    add(first, "em", { textContent: entry.badge });
    for (const textContent of entry.lines) add(row.text, "small", { textContent });
    if (entry.value === null) row.control.ariaPressed = isChosen;
    else this.fill(row, entry);
    return row;
  }

  fill(row, entry) {
    const field = row.control;
    const isBeingTypedIn = field === document.activeElement && field.value !== row.entered;
    if (!isBeingTypedIn) field.value = row.entered = entry.value;
    row.isSent = false;
    field.ariaInvalid = Boolean(entry.error);
    row.querySelector("[role=alert]")?.remove();
    if (entry.error) {
      add(row, "p", { className: "note error", role: "alert", textContent: entry.error });
      this.reveal(row);
    }
  }

  newRow({ id, title, value }) {
    const row = document.createElement("li");
    if (value === null) {
      row.text = row.control = add(row, "button", { type: "button" });
      row.control.onclick = () => this.send({ id });
    } else {
      row.text = add(row, "div");
      row.control = add(row, "input", { ariaLabel: `${this.label} of ${title}` });
      row.control.onchange = () => {
        Object.assign(row, { entered: row.control.value, isSent: true });
        blockshopLink.give(this.order, { name: id, text: row.entered });
      };
    }
    row.control.tabIndex = -1;
    row.control.onfocus = () => this.setTabStop(row);
    return row;
  }

  setTabStop(stop) {
    for (const row of this.rows.values()) row.control.tabIndex = row === stop ? 0 : -1;
  }

  filter() {
    const sought = this.search.hidden ? "" : this.search.value.trim().toLowerCase();
    for (const row of this.rows.values()) row.hidden = !row.words.includes(sought);
  }

  step(event) {
    const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!by) return;
    event.preventDefault();
    const shown = [...this.list.children].filter(row => !row.hidden);
    shown[shown.indexOf(event.target.closest("li")) + by]?.control.focus();
  }

  // Scrolls the list alone: scrollIntoView would move the page, and the chart with it.
  reveal(row) {
    const own = row.getBoundingClientRect(), list = this.list.getBoundingClientRect();
    this.list.scrollTop += Math.min(own.top - list.top, Math.max(own.bottom - list.bottom, 0));
  }
}
