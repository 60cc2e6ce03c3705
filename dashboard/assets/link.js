// The browser's end of widgets/link.py. It numbers the commands of this page and keeps them, also
// over a reload, until the server confirms them. Sending one again is always safe.

const RESEND_MS = 1500;
const BUTTON = "button[data-testid^=stBaseButton]";

const app = () => document.querySelector("[data-test-connection-state]");
const isConnected = () => app()?.dataset.testConnectionState === "CONNECTED";

// A browser may refuse to store anything. The commands then last as long as the page.
function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

class Link {
  sender = crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);
  made = 0;
  waiting = [];
  asks = 0; // counts what is sent, so that a receipt can say what it answers
  isSettled = true;
  heldClicks = [];

  constructor() {
    addEventListener("click", event => this.click(event), true);
    addEventListener("pointerup", event => this.releaseOnDisabled(event), true);
    // The server may have a new session by now, and another tab may have changed the work.
    new MutationObserver(() => isConnected() && this.ask())
      .observe(app(), { attributeFilter: ["data-test-connection-state"] });
    document.addEventListener("visibilitychange", () => document.hidden || this.ask());
    setInterval(() => this.resend(), RESEND_MS / 3);
  }

  connect(address, send) {
    this.send = send;
    if (address === this.address) return;
    this.address = address;
    const stored = withStorage(storage => Object.keys(storage)
      .filter(key => key.startsWith(`blockshop ${address} `)).map(key => JSON.parse(storage[key])));
    this.waiting = (stored ?? []).sort((a, b) => a.began - b.began || a.number - b.number);
    if (this.waiting.length) this.ask();
  }

  keyOf({ sender, number }) {
    return `blockshop ${this.address} ${sender} ${number}`;
  }

  // Gives the command of Python's `order_for`, with further arguments.
  give(order, more = {}) {
    const command = {
      ...order, arguments: { ...order.arguments, ...more },
      sender: this.sender, number: ++this.made, began: performance.timeOrigin,
    };
    this.waiting.push(command);
    withStorage(storage => storage.setItem(this.keyOf(command), JSON.stringify(command)));
    this.ask();
  }

  notIn(taken) {
    return this.waiting.filter(({ sender, number }) => number > (taken[sender] ?? 0));
  }

  ask() {
    this.setSettled(false);
    this.sentAt = performance.now();
    this.send({ address: this.address, commands: this.waiting, asks: `${this.sender} ${++this.asks}` });
  }

  resend() {
    if (!this.isSettled && performance.now() - this.sentAt > RESEND_MS) this.askIfIdle();
  }

  // For when an answer is overdue, and no run of the page is under way that could still bring it.
  askIfIdle() {
    if (isConnected() && app().dataset.testScriptState === "notRunning") this.ask();
  }

  confirm({ taken, answers, version, byOthers }) {
    this.version = version;
    const left = this.notIn(taken);
    for (const command of this.waiting.filter(own => !left.includes(own))) {
      withStorage(storage => storage.removeItem(this.keyOf(command)));
    }
    this.waiting = left;
    if (answers !== `${this.sender} ${this.asks}`) return;
    this.setSettled(true);
    // A click was not meant for what another tab has made of the page since.
    const meant = this.heldClicks.splice(0).filter(held => held.isDownload || byOthers <= held.version);
    meant.forEach(held => this.repeat(held));
  }

  setSettled(isSettled) {
    this.isSettled = isSettled;
    document.body.toggleAttribute("data-unconfirmed", !isSettled);
  }

  // A click on a command's button becomes that command. Any other button waits until the page
  // shows all that was entered before. A download always waits, as its file is the last page's.
  click(event) {
    const button = event.target.closest?.(BUTTON);
    if (!button) return;
    const marker = [...document.querySelectorAll(".order[data-button]")]
      .findLast(own => button.closest(`.${CSS.escape(own.dataset.button)}`));
    const isDownload = button.closest("[data-testid=stDownloadButton]");
    if (marker) this.give(JSON.parse(marker.dataset.order));
    else if (this.isRepeating || (this.isSettled && !isDownload)) return;
    else this.hold(button, isDownload);
    if (!marker && isDownload) this.ask();
    event.stopPropagation();
  }

  // The cell that was just left may mend the fault for which Solve is still disabled.
  releaseOnDisabled({ target, button }) {
    const disabled = target.closest?.(`${BUTTON}:disabled`);
    if (disabled && !button && !this.isSettled && isConnected()) this.hold(disabled);
  }

  hold(button, isDownload) {
    if (!this.heldClicks.some(held => held.button === button)) {
      this.heldClicks.push({ button, isDownload, label: button.textContent, version: this.version ?? Infinity });
    }
  }

  repeat({ button, label }) {
    const alike = [...document.querySelectorAll(BUTTON)]
      .filter(own => own.textContent === label && own.offsetParent);
    this.isRepeating = true;
    if (alike.includes(button)) button.click();
    else if (alike.length === 1) alike[0].click();
    this.isRepeating = false;
  }
}

export default function ({ data, setStateValue }) {
  const link = (window.blockshopLink ??= new Link());
  if (data.address) link.connect(data.address, mail => setStateValue("mail", mail));
  else link.confirm(data);
}
