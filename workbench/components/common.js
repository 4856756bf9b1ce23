// Prefixed to every component. Text only ever enters the page as text nodes and attribute values.

function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.flat(2).filter((child) => child !== false && child != null));
  return node;
}

const html = (tag, attributes = {}, ...children) => build(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const tidy = (value) => Number(value.toPrecision(6));
const percent = (share) => (share > 0 && share < 0.005 ? "<1%" : `${Math.round(100 * share)}%`);

const ANSWER_PATIENCE_MS = 5000;

// What a component keeps between calls. Streamlit may merge two quick messages into the later one, so each
// message repeats every event that the server has not yet confirmed.
class View {
  pending = [];
  latestId = 0;

  constructor(parent, className) {
    this.root = parent.appendChild(html("div", { class: className }));
  }

  static update({ parentElement, data, setTriggerValue }) {
    const view = (parentElement.view ??= new this(parentElement));
    view.trigger = setTriggerValue;
    view.pending = view.pending.filter(({ id }) => id > data.delivered && id > Date.now() - ANSWER_PATIENCE_MS);
    // Data from before the user's last action would undo it on the screen for a moment, and a needless
    // redraw would close an open list.
    const text = JSON.stringify(data);
    if (view.pending.length || text === view.text) return;
    view.text = text;
    view.receive(data);
  }

  send(event) {
    this.text = null;
    this.latestId = Math.max(Date.now(), this.latestId + 1);
    this.pending.push({ ...event, id: this.latestId });
    this.trigger("events", [...this.pending]);
  }

  // Swap the content, and keep the keyboard's place and anything half typed there.
  replace(...children) {
    const active = this.root.getRootNode().activeElement;
    const place = active?.dataset.place;
    const typed = active?.tagName === "INPUT" && active.value !== active.defaultValue && !active.sent;
    this.replacing = true;
    this.root.replaceChildren(...children.flat().filter(Boolean));
    this.replacing = false;
    const again = place && this.root.querySelector(`[data-place="${place}"]`);
    if (!again) return;
    again.focus({ preventScroll: true });
    if (typed) again.value = active.value;
    else again.select?.();
  }

  // A field that reports on Enter or on leaving it, and that Escape puts back.
  field(attributes, commit) {
    const report = ({ target }) => {
      if (this.replacing || target.sent || target.value === target.defaultValue) return;
      target.sent = true;
      commit(target.type === "number" ? (target.value === "" ? null : Number(target.value)) : target.value);
    };
    return html("input", {
      ...attributes,
      oninput: ({ target }) => (target.sent = false),
      onchange: report,
      onblur: report,
      onkeydown: (event) => {
        if (event.key === "Enter") report(event);
        if (event.key === "Escape") event.target.value = event.target.defaultValue;
      },
    });
  }
}
