// Draws nothing. It gives the page the usual keys for undo and redo, and a redraw once another tab may have
// changed what it shows.

const PRESS_AFTER_FOCUS_MS = 100;

class Keys extends View {
  constructor(parent) {
    super(parent, "keys");
  }

  receive({ behind }) {
    if (behind) this.redrawSoon({ behind });
  }

  // A press may be what brings the tab back. Its edit must then reach the server before the redraw does,
  // so that the server can tell that it was meant for the draft that this tab was showing.
  redrawSoon(change) {
    Object.assign(this, change);
    setTimeout(() => {
      if (!this.behind || this.pressed || document.hidden) return;
      this.behind = false;
      this.send({ action: "return" });
    }, PRESS_AFTER_FOCUS_MS);
  }

  listen(signal) {
    const soon = (change) => () => this.redrawSoon(change);
    addEventListener("focus", soon({ behind: true }), { signal });
    document.addEventListener("visibilitychange", soon({}), { signal });
    addEventListener("pointerdown", () => (this.pressed = true), { signal, capture: true });
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, soon({ pressed: false }), { signal, capture: true });
    addEventListener("keydown", (event) => this.press(event), { signal });
  }

  press(event) {
    const key = event.key?.toLowerCase();
    const isTyping = event.composedPath()[0].matches?.("input, textarea");
    if (!(event.ctrlKey || event.metaKey) || event.altKey || isTyping || !["z", "y"].includes(key)) return;
    event.preventDefault();
    this.send({ action: key === "y" || event.shiftKey ? "redo" : "undo" });
  }
}

export default (component) => {
  Keys.update(component);
  const { view } = component.parentElement;
  view.listening?.abort();
  view.listening = new AbortController();
  view.listen(view.listening.signal);
  return () => view.listening.abort();
};
