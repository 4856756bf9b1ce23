// A row for each case, with the interval of its difference as a bar that narrows in place.

const EXTENTS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000];
const signed = (value) => `${value < 0 ? "−" : "+"}${Math.abs(value).toFixed(1)}%`;

class Estimates extends View {
  constructor(parent) {
    super(parent, "estimates");
    this.root.setAttribute("role", "table");
    this.root.setAttribute("aria-label", "The change in cost, overall and for each case");
  }

  receive(data) {
    const rows = [...data.rows, data.overall].filter(Boolean);
    const names = JSON.stringify([data.opens, rows.map(({ name }) => name)]);
    if (names !== this.names) {
      this.lines = rows.map((row) => this.line(row, row === data.overall, data.opens));
      this.ends = [html("span", {}), html("span", {})];
      const axis = html("div", { class: "axis" }, this.ends[0], html("span", {}, "0"), this.ends[1]);
      const cost = html("span", { class: "cost" }, "cost");
      this.replace(this.lines, html("div", { class: "foot", "aria-hidden": "true" }, axis, cost));
    }
    this.names = names;
    // The axis follows the estimates and not their intervals, or else the bars would never seem to shrink.
    const needed = 1.5 * Math.max(...rows.map(({ percent }) => Math.abs(percent ?? 0)), 3);
    const fits = this.extent >= needed / 1.4 && this.extent <= needed * 4;
    if (!fits) this.extent = EXTENTS.find((extent) => extent >= needed) ?? Number(needed.toPrecision(1));
    this.ends[0].textContent = `−${this.extent}% better`;
    this.ends[1].textContent = `worse +${this.extent}%`;
    this.root.style.setProperty("--band", `${(100 * data.margin) / this.extent}%`);
    rows.forEach((row, index) => this.fill(this.lines[index], row));
    this.root.dataset.drawn = Number(this.root.dataset.drawn ?? 0) + 1;
  }

  line({ name }, isOverall, opens) {
    const link = { title: `Show the timetable of ${name}`, onclick: () => this.send({ name }) };
    return html(
      "div",
      { class: isOverall ? "line overall" : "line", role: "row" },
      html("span", { class: "name", role: "rowheader", title: name }, name),
      html("span", { class: "track" }, html("i", { class: "bar" }), html("i", { class: "dot" })),
      html("span", { class: "change", role: "cell" }),
      opens && !isOverall ? html("button", { class: "cost", ...link }) : html("span", { class: "cost", role: "cell" }),
    );
  }

  fill(line, { percent, bounds, exact, finding, words, cost }) {
    const part = (name) => line.querySelector(`.${name}`);
    const place = (value) => 50 + 50 * clamp(value / this.extent, -1, 1);
    const [low, high] = bounds ?? (exact ? [percent, percent] : [-Infinity, Infinity]);
    line.dataset.finding = percent === undefined ? "none" : finding;
    part("bar").style.cssText = `left: ${place(low)}%; right: ${100 - place(high)}%`;
    part("dot").style.left = `${place(percent ?? 0)}%`;
    part("track").title = words ?? "";
    part("change").textContent = percent === undefined ? "" : `${signed(percent)} ${finding}`;
    part("cost").textContent = cost;
  }
}

export default (component) => Estimates.update(component);
