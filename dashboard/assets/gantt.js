// The Gantt chart of overview/gantt.py. Plotly draws, zooms and pans. This adds taking hold of lots
// by mouse, finger and keyboard, and tells Python what is in view, so that the detail can follow.
// Moves are commands, which go through link.js.

// A press that moves less than `slack` pixels is a click. It takes a lot within `reach` pixels.
const MOUSE = { move: "mousemove", end: "mouseup", slack: 4, reach: 2 };
const FINGER = { move: "touchmove", end: "touchend", slack: 10, reach: 8 };
const QUIET_MS = 120; // after the last turn of the wheel, until Python is told
const OVERDUE_MS = 3000; // for the answer to a report
const OTHER_PIXELS = 345; // of the window's height, for the rest of the first screen
const LEAST_HEIGHT = 380;
const CONFIG = { displayModeBar: false, scrollZoom: true, doubleClick: false, showTips: false };
const KEYS =
  "Gantt chart. Arrow keys pick a lot, and with Shift move it. Plus and minus zoom, " +
  "Page Up and Page Down pan, 0 shows all, Escape clears, and Control Z takes a move back.";

export default function ({ parentElement, data, setStateValue }) {
  parentElement.gantt ??= new Gantt(parentElement);
  parentElement.gantt.receive(data, setStateValue);
}

function add(parent, className) {
  return parent.appendChild(Object.assign(document.createElement("div"), { className }));
}

// The page's other charts have Streamlit load Plotly. A second copy would cost a second or two.
async function plotlyLoaded() {
  while (!window.Plotly) await new Promise(done => setTimeout(done, 20));
}

class Gantt {
  lots = []; // lane by lane, in running order
  stamp = 0; // of the last view or pick that was reported
  queue = plotlyLoaded();

  constructor(parent) {
    this.box = Object.assign(add(parent, "gantt"), { tabIndex: 0, role: "application" });
    this.box.ariaLabel = KEYS;
    this.legend = add(parent, "gantt-legend");
    this.plot = add(this.box, "plot");
    this.ruler = add(this.box, "ruler");
    [this.outline, this.ghost, this.slot] = ["picked", "ghost", "slot"].map(n => add(this.box, n));
    this.box.addEventListener("mousedown", event => event.button || this.press(event, MOUSE), true);
    this.box.addEventListener("touchstart", event => this.touch(event), { capture: true, passive: false });
    this.box.addEventListener("mousemove", event => this.point(event));
    this.box.addEventListener("keydown", event => this.key(event));
    this.box.addEventListener("blur", () => this.box.classList.remove("by-mouse"));
    this.box.addEventListener("wheel", event => this.wheel(event), { capture: true });
    new ResizeObserver(() => this.redraw()).observe(this.box);
    // The box does not change when only the window's height does.
    const refit = () => (this.box.isConnected ? this.redraw() : removeEventListener("resize", refit));
    addEventListener("resize", refit);
  }

  receive(data, setStateValue) {
    // A new session knows nothing of earlier reports, and will never answer them.
    if (data.tab !== this.latest?.tab) this.stamp = 0;
    this.latest = data;
    this.setStateValue = setStateValue;
    this.redraw();
  }

  tell(name, report) {
    this.stamp = Math.max(Date.now(), this.stamp + 1);
    this.box.ariaBusy = true;
    this.setStateValue(name, { ...report, stamp: this.stamp, tab: this.latest.tab });
    clearTimeout(this.reminder);
    this.reminder = setTimeout(() => this.latest.stamp < this.stamp && blockshopLink.askIfIdle(), OVERDUE_MS);
  }

  tellPick(pick) {
    this.tell("pick", { ...pick, version: this.data.version });
  }

  move(lot, where) {
    blockshopLink.give(this.data.move, { row: lot.row, ...where });
  }

  // --- Drawing

  redraw() {
    this.queue = this.queue.then(() => this.draw()).catch(console.error);
  }

  async draw() {
    const data = this.latest, width = this.box.clientWidth;
    // An answer to an earlier view would pull the chart back from under the user's hand.
    const isOvertaken = this.data && (this.isHeld || this.timer || data.stamp < this.stamp);
    if (isOvertaken || !width || !this.box.isConnected) return;
    const room = Math.max(window.innerHeight - OTHER_PIXELS, LEAST_HEIGHT);
    const height = Math.max(data.heights[0], Math.min(data.heights[1], room));
    const drawn = [data.drawing, data.stamp, width, height].join();
    if (data.lots !== this.data?.lots) this.lots = unpacked(JSON.parse(data.lots));
    if (data !== this.data) this.picked = this.lots.find(lot => lot.row === data.picked);
    this.data = data;
    if (drawn !== this.drawn) {
      const { data: traces, layout } = JSON.parse(data.figure), isNew = !this.drawn;
      this.drawn = drawn;
      this.box.style.maxHeight = `${room + 12}px`;
      const font = { family: getComputedStyle(this.box).fontFamily };
      Object.assign(layout, { width, height, font, dragmode: "pan", showlegend: false });
      this.legend.replaceChildren(...traces.filter(trace => trace.showlegend).map(legendEntry));
      await Plotly.react(this.plot, traces, layout, CONFIG);
      if (isNew) this.listen();
      if (Math.abs(this.x._length / data.pixels - 1) > 0.25) this.report(data.isWhole);
    }
    this.ghost.hidden = this.slot.hidden = true;
    this.box.ariaBusy = Boolean(this.timer) || data.stamp < this.stamp;
    this.decorate();
  }

  listen() {
    this.plot.on("plotly_relayouting", () => this.moved());
    this.plot.on("plotly_relayout", () => {
      this.decorate();
      if (!this.timer) this.moved();
    });
  }

  // Plotly's axes, which map values to pixels.
  get x() { return this.plot._fullLayout.xaxis; }
  get y() { return this.plot._fullLayout.yaxis; }

  decorate() {
    this.place(this.outline, this.picked);
    // While the rows scroll, a copy of the time axis stays in sight.
    this.ruler.hidden = this.plot.offsetHeight <= this.box.clientHeight + 1;
    const left = this.plot.getBoundingClientRect().left;
    const ticks = this.ruler.hidden ? [] : this.plot.querySelectorAll(".xtick text");
    this.ruler.replaceChildren();
    for (const tick of ticks) {
      const { x, width } = tick.getBoundingClientRect(), copy = add(this.ruler, "tick");
      const lines = tick.children.length ? [...tick.children] : [tick];
      copy.textContent = lines.map(line => line.textContent).join("\n");
      copy.style.left = `${x + width / 2 - left}px`;
    }
  }

  place(element, span) {
    const { x, y } = this;
    const [left, right] = span ? [x.l2p(span.start), x.l2p(span.end)] : [];
    element.hidden = !span || right < 0 || left > x._length;
    if (element.hidden) return;
    const from = Math.max(left, 0), top = y.l2p(span.lane - 0.5);
    Object.assign(element.style, {
      left: `${x._offset + from}px`,
      width: `${Math.max(Math.min(right, x._length) - from, 3)}px`,
      top: `${y._offset + top}px`,
      height: `${y.l2p(span.lane + 0.5) - top}px`,
    });
  }

  // --- The view

  moved() {
    this.outline.hidden = true;
    this.box.ariaBusy = true;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => (this.isHeld ? this.moved() : this.report(false)), QUIET_MS);
  }

  report(isWhole) {
    clearTimeout(this.timer);
    this.timer = null;
    this.tell("view", { range: isWhole ? null : [...this.x.range], pixels: this.x._length });
  }

  look(middle, width) {
    Plotly.relayout(this.plot, { "xaxis.range": [middle - width / 2, middle + width / 2] });
  }

  get middle() { return (this.x.range[0] + this.x.range[1]) / 2; }
  get width() { return this.x.range[1] - this.x.range[0]; }

  // A sideways turn pans, where Plotly would zoom.
  wheel(event) {
    if (!this.data || Math.abs(event.deltaX) <= Math.abs(event.deltaY)) return;
    event.preventDefault();
    event.stopPropagation();
    this.look(this.middle + (event.deltaX / this.x._length) * this.width, this.width);
  }

  // --- Mouse and finger

  at(event) {
    const box = this.plot.getBoundingClientRect(), { x, y } = this;
    const left = event.clientX - box.left - x._offset, top = event.clientY - box.top - y._offset;
    const isInside = left >= 0 && left <= x._length && top >= 0 && top < y._length;
    return { time: x.p2l(left), lane: Math.round(y.p2l(top)), isInside };
  }

  lotAt({ time, lane, isInside }, { reach } = MOUSE) {
    const lot = isInside && nearest(this.inLane(lane), time);
    return lot && distance(lot, time) <= (reach * this.width) / this.x._length ? lot : undefined;
  }

  inLane(lane) {
    return this.lots.filter(lot => lot.lane === lane);
  }

  point(event) {
    if (!this.data || this.isHeld) return;
    this.box.classList.toggle("on-lot", this.data.editable && !!this.lotAt(this.at(event)));
  }

  touch(event) {
    if (event.touches.length === 1) this.press(event, FINGER);
    else if (this.data) this.pinch(event);
  }

  // Two fingers zoom and pan, also where lots leave no background to drag.
  pinch(start) {
    start.preventDefault();
    start.stopPropagation();
    this.letGo?.();
    const spread = ({ touches: [a, b] }) => Math.max(Math.abs(a.clientX - b.clientX), 40);
    const centre = ({ touches: [a, b] }) => (a.clientX + b.clientX) / 2;
    const { middle, width } = this, anchor = this.at({ clientX: centre(start), clientY: 0 }).time;
    const options = this.hold();
    addEventListener("touchmove", event => {
      event.stopPropagation();
      if (event.touches.length < 2) return;
      const scale = spread(start) / spread(event);
      const panned = ((centre(event) - centre(start)) / this.x._length) * width;
      this.look(anchor + (middle - anchor - panned) * scale, width * scale);
    }, options);
    addEventListener("touchend", () => this.letGo(), options);
  }

  // Nothing is drawn anew under a hand. Returns the options for listeners that end with `letGo`.
  hold() {
    const listening = new AbortController(), options = { capture: true, signal: listening.signal };
    this.isHeld = true;
    this.letGo = () => {
      listening.abort();
      this.isHeld = false;
      this.redraw();
    };
    addEventListener("touchcancel", this.letGo, options);
    return options;
  }

  press(down, device) {
    if (!this.data) return;
    const start = pointOf(down), from = this.at(start);
    const lot = this.lotAt(from, device), scrolled = this.box.scrollTop;
    if (!from.isInside) return;
    const carries = lot && this.data.editable && !down.shiftKey;
    // Plotly pans only for the mouse, and must not take Shift for its zoom box.
    const isOurs = carries || down.shiftKey || device === FINGER, { middle, width } = this;
    if (isOurs) down.stopPropagation();
    down.preventDefault();
    this.box.classList.add("by-mouse"); // a focus given by script would show the keyboard's frame
    this.box.focus({ preventScroll: true });
    let hasMoved = false, drop;
    const options = this.hold();
    addEventListener(device.move, event => {
      const point = pointOf(event);
      const [across, downwards] = [point.clientX - start.clientX, point.clientY - start.clientY];
      if (!hasMoved && Math.hypot(across, downwards) <= device.slack) return;
      if (carries && !hasMoved) this.tellPick({ kind: "pick", row: lot.row });
      hasMoved = true;
      if (carries) drop = this.carry(lot, from, point);
      else this.box.scrollTop = scrolled - downwards;
      if (isOurs && !carries) this.look(middle - (across / this.x._length) * width, width);
    }, options);
    addEventListener(device.end, () => {
      if (drop) this.move(lot, drop);
      else if (!hasMoved) this.click(lot, from);
      this.letGo();
    }, options);
    addEventListener("keydown", event => {
      if (event.key !== "Escape" || !carries) return;
      event.stopPropagation();
      this.letGo();
    }, options);
  }

  click(lot, { lane }) {
    this.picked = lot;
    this.place(this.outline, lot);
    this.tellPick({ kind: "click", row: lot?.row ?? null, lane });
  }

  // Shows the lot under the pointer, and the turn that it would get. Returns that turn.
  carry(lot, from, event) {
    Plotly.Fx.unhover(this.plot);
    const to = this.at(event), shift = to.time - from.time, { lane } = to;
    const view = this.box.getBoundingClientRect();
    this.box.scrollTop += 12 * ((event.clientY > view.bottom - 45) - (event.clientY < view.top + 15));
    this.place(this.ghost, to.isInside && { lane, start: lot.start + shift, end: lot.end + shift });
    const isAllowed = lot.allowed.includes(lane);
    this.ghost.classList.toggle("refused", !isAllowed);
    const others = this.inLane(lane).filter(other => other !== lot);
    const after = others.findLast(other => (other.start + other.end) / 2 <= to.time);
    const before = others[others.indexOf(after) + 1];
    // The nearer neighbour: a filter may hide lots between the two.
    const beside = nearest([after, before].filter(Boolean), to.time);
    const time = beside ? (beside === after ? after.end : before.start) : to.time;
    this.place(this.slot, to.isInside && isAllowed && { lane, start: time, end: time });
    if (!to.isInside) return undefined;
    return { machine: this.data.machines[lane], beside: beside?.row ?? null, is_after: beside === after };
  }

  // --- The keyboard

  key(event) {
    if (!this.data || event.altKey) return;
    const action = event.ctrlKey || event.metaKey ? this.withControl(event) : this.plain(event);
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }

  withControl({ key, shiftKey }) {
    return key.toLowerCase() === "z" && (() => blockshopLink.give(this.data.undo, { is_redo: shiftKey }));
  }

  plain({ key, shiftKey }) {
    const along = { ArrowLeft: -1, ArrowRight: 1 }[key], across = { ArrowUp: -1, ArrowDown: 1 }[key];
    if ((along || across) && shiftKey) {
      return this.picked && (() => this.move(this.picked, along ? { turns: along } : { machines: across }));
    }
    if (along || across) return () => this.pick(this.neighbour(along, across));
    const centre = this.picked && !this.outline.hidden ? middleOf(this.picked) : this.middle;
    return {
      "+": () => this.look(centre, this.width / 2),
      "=": () => this.look(centre, this.width / 2),
      "-": () => this.look(this.middle, this.width * 2),
      PageUp: () => this.look(this.middle - this.width / 2, this.width),
      PageDown: () => this.look(this.middle + this.width / 2, this.width),
      0: () => this.report(true),
      Escape: () => this.tellPick({ kind: "clear" }),
    }[key];
  }

  neighbour(along, across) {
    const { picked, lots } = this;
    if (!picked) return lots.find(lot => lot.end > this.x.range[0]) ?? lots[0];
    if (along) {
      const next = lots[lots.indexOf(picked) + along];
      return next?.lane === picked.lane ? next : picked;
    }
    const beyond = lot => (lot.lane - picked.lane) * across > 0;
    const next = across > 0 ? lots.find(beyond) : lots.findLast(beyond);
    return next ? nearest(this.inLane(next.lane), middleOf(picked)) : picked;
  }

  pick(lot) {
    if (!lot) return;
    this.picked = lot;
    const [left, right] = this.x.range;
    if (lot.end < left || lot.start > right) this.look(middleOf(lot), this.width);
    this.place(this.outline, lot);
    const top = this.y._offset + this.y.l2p(lot.lane), { clientHeight, scrollTop } = this.box;
    this.box.scrollTop = Math.min(top - 20, Math.max(scrollTop, top + 60 - clientHeight));
    this.tellPick({ kind: "pick", row: lot.row });
  }
}

// Plotly's own legend takes up to six lines, and moves the chart whenever its entries change.
function legendEntry({ name, mode, marker = {}, line = {}, fillcolor }) {
  const entry = document.createElement("span"), sign = add(entry, "sign"), { style } = sign;
  if (mode === "lines") {
    sign.classList.add("line");
    style.borderTop = `2px ${line.dash ? "dashed" : "solid"} ${line.color}`;
  } else if (mode === "markers") {
    sign.textContent = marker.symbol.endsWith("open") ? "▽" : "▼";
    style.color = marker.color;
  } else if (marker.pattern) {
    const { bgcolor, fgcolor, shape } = marker.pattern, angle = shape === "/" ? 135 : 45;
    style.background = `repeating-linear-gradient(${angle}deg, ${fgcolor} 0 1px, ${bgcolor} 1px 4px)`;
  } else {
    style.background = fillcolor ?? marker.color;
  }
  // Names come with their markup escaped for Plotly.
  entry.append(new DOMParser().parseFromString(name, "text/html").documentElement.textContent);
  return entry;
}

function unpacked({ row, lane, start, end, choice, allowed }) {
  return row.map((_, i) => (
    { row: row[i], lane: lane[i], start: start[i], end: end[i], allowed: allowed[choice[i]] }
  ));
}

const pointOf = event => event.changedTouches?.[0] ?? event;
const middleOf = lot => (lot.start + lot.end) / 2;
const distance = (lot, time) => Math.max(lot.start - time, time - lot.end, 0);

function nearest(lots, time) {
  const nearer = (best, lot) => (best && distance(best, time) <= distance(lot, time) ? best : lot);
  return lots.reduce(nearer, undefined);
}
