// A row for each case, with the interval of its difference as a bar that narrows in place.

const EXTENTS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000];

class Estimates extends View {
  constructor(parent) {
    super(parent, "estimates");
    this.root.setAttribute("role", "table");
    this.root.setAttribute("aria-label", "The change in cost, overall and for each case");
  }

  receive(data) {
    const rows = (this.rows = [...data.rows, data.overall].filter(Boolean));
    const names = JSON.stringify([data.opens, rows.map(({ name }) => name)]);
    if (names !== this.names) {
      this.lines = rows.map((row) => this.line(row, row === data.overall, data.opens));
      this.ends = [html("span", {}), html("span", {})];
      const axis = html("div", { class: "axis" }, this.ends[0], html("span", {}, "0"), this.ends[1]);
      const cost = html("span", { class: "cost" }, "cost");
      this.replace(this.lines, html("div", { class: "foot" }, this.downloads(), axis, cost));
    }
    this.names = names;
    // The axis follows the estimates and not their intervals, or else the bars would never seem to shrink.
    const needed = 1.5 * Math.max(...rows.map(({ percent }) => Math.abs(percent ?? 0)), 3);
    const fits = this.extent >= needed / 1.4 && this.extent <= needed * 4;
    if (!fits) this.extent = EXTENTS.find((extent) => extent >= needed) ?? EXTENTS.at(-1);
    this.ends[0].textContent = `−${this.extent}% better`;
    this.ends[1].textContent = `worse +${this.extent}%`;
    this.root.style.setProperty("--band", `${(100 * data.margin) / this.extent}%`);
    rows.forEach((row, index) => this.fill(this.lines[index], row));
    this.root.dataset.drawn = Number(this.root.dataset.drawn ?? 0) + 1;
  }

  downloads() {
    const button = (suffix, label, type, content) =>
      html("button", { "aria-label": label, onclick: () => saveFile(`verdict.${suffix}`, content(), type) }, `↓ ${suffix}`);
    const picture = button("svg", "Verdict as .svg", "image/svg+xml", () => this.picture());
    return html("span", { class: "files" }, picture, button("csv", "Verdict as .csv", "text/csv", () => this.numbers()));
  }

  numbers() {
    const heading = ["case", "paired runs", "mean cost", "change, %", "from, %", "to, %", "finding"];
    const cells = (row) => [row.name, row.runs, row.mean, row.percent, row.bounds?.[0], row.bounds?.[1], row.finding];
    return `\ufeff${csvText([heading, ...this.rows.map(cells)])}`;
  }

  // The same rows, dark on white.
  picture() {
    const [x, y] = [(value) => 170 + 3 * this.place(value), (index) => 14 + 22 * index];
    const bottom = y(this.rows.length);
    const text = (left, top, words, anchor) => svg("text", { x: left, y: top + 4, "text-anchor": anchor }, words);
    const marks = ({ name, percent, change, bounds, finding }, at) => [
      text(160, y(at), name, "end"),
      bounds && svg("path", { d: `M${x(bounds[0])} ${y(at)}H${x(bounds[1])}`, stroke: "#7db3dc", "stroke-width": 6 }),
      ...(percent === undefined ? [] : [svg("circle", { cx: x(percent), cy: y(at), r: 4 }), text(480, y(at), `${change} ${finding}`)]),
    ];
    const frame = { width: 590, height: bottom + 30, "font-family": "Helvetica, Arial, sans-serif", "font-size": 12 };
    const picture = svg("svg", frame, [
      svg("rect", { width: "100%", height: "100%", fill: "#fff" }),
      svg("path", { d: `M${x(0)} 2V${bottom - 10}M170 ${bottom - 10}h300`, stroke: "#888" }),
      ...[-this.extent, 0, this.extent].map((tick) => text(x(tick), bottom, `${tick}%`, "middle")),
      text(x(0), bottom + 17, "change in cost, with its 95% interval", "middle"),
      ...this.rows.flatMap(marks),
    ]);
    return new XMLSerializer().serializeToString(picture);
  }

  // From 0 at the left end of the axis to 100 at its right.
  place(value) {
    return 50 + 50 * clamp(value / this.extent, -1, 1);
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

  fill(line, { percent, change, bounds, exact, finding, words, cost }) {
    const part = (name) => line.querySelector(`.${name}`);
    const [low, high] = bounds ?? (exact ? [percent, percent] : [-Infinity, Infinity]);
    line.dataset.finding = percent === undefined ? "none" : finding;
    part("bar").style.cssText = `left: ${this.place(low)}%; right: ${100 - this.place(high)}%`;
    part("dot").style.left = `${this.place(percent ?? 0)}%`;
    part("track").title = words ?? "";
    part("change").textContent = percent === undefined ? "" : `${change} ${finding}`;
    part("cost").textContent = cost;
  }
}

export default (component) => Estimates.update(component);
