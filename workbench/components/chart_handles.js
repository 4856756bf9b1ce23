// Upright lines over a figure that can be dragged sideways. The figure lists them in `layout.meta.handles`.

const HANDLE_STEPS = 50;

class Handles {
  grips = [];

  constructor(chart) {
    this.chart = chart;
  }

  // The elements outlast a redraw, so that a drag goes on while the figure follows it.
  place(handles = []) {
    this.handles = handles;
    this.grips.splice(handles.length).forEach((grip) => grip.remove());
    if (handles.length) this.chart.root.style.position = "relative";
    handles.forEach((handle, index) => {
      const grip = (this.grips[index] ??= this.chart.root.appendChild(this.grip(index)));
      const { name, low, high } = handle;
      build(grip, { "aria-label": `${name} line`, "aria-valuemin": low, "aria-valuemax": high }, []);
      if (index !== this.held) this.move(index, handle.value);
    });
  }

  grip(index) {
    const grip = html("div", {
      class: "chart-handle",
      role: "slider",
      tabindex: 0,
      onpointerdown: (event) => {
        this.held = index;
        grip.setPointerCapture(event.pointerId);
      },
      onpointermove: (event) => this.held === index && this.dragTo(index, event, !this.chart.pending.length),
      onpointerup: (event) => this.held === index && this.dragTo(index, event, true),
      onlostpointercapture: () => (this.held = null),
      onkeydown: (event) => this.press(index, event),
    });
    return grip;
  }

  dragTo(index, { clientX }, report) {
    const { from, to, low, high } = this.handles[index];
    const axis = this.chart.root._fullLayout.xaxis;
    const x = axis.p2l(clientX - this.chart.root.getBoundingClientRect().left - axis._offset);
    const share = Math.round((200 * (x - from)) / (to - from)) / 200;
    this.set(index, low + share * (high - low), report);
  }

  press(index, event) {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    const { value, low, high } = this.handles[index];
    this.set(index, value + (direction * (high - low)) / HANDLE_STEPS, true);
  }

  set(index, value, report) {
    const handle = this.handles[index];
    handle.value = clamp(value, handle.low, handle.high);
    this.move(index, handle.value);
    if (report) this.chart.send({ x: handle.value, y: handle.name });
  }

  move(index, value) {
    const { from, to, low, high } = this.handles[index];
    const { xaxis, yaxis } = this.chart.root._fullLayout;
    const left = xaxis._offset + xaxis.l2p(from + ((to - from) * (value - low)) / (high - low));
    this.grips[index].style.cssText = `left: ${left}px; top: ${yaxis._offset}px; height: ${yaxis._length}px`;
    this.grips[index].setAttribute("aria-valuenow", tidy(value));
  }
}
