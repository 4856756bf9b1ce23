// Draws nothing. It gives the page the usual keys for undo and redo, and a redraw on coming back from another tab.

class Keys extends View {
  constructor(parent) {
    super(parent, "keys");
  }

  receive() {}

  listen(signal) {
    addEventListener("focus", () => this.send({ action: "return" }), { signal });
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
