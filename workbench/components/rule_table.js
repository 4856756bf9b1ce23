// The rules as coloured cells: a strip for those on one input, and tables for those on more.

const NO_RULE = "no rule";
const heading = (text, attributes) => html("th", { title: text, ...attributes }, html("span", {}, text));

class RuleTable extends View {
  constructor(parent) {
    super(parent, "rule-table");
  }

  receive(data) {
    this.data = data;
    const scrolled = this.root.firstChild?.scrollTop;
    const tables = data.panels.map((panel, index) => (panel.down ? this.table(panel, index) : this.strip(panel, index)));
    const panels = html("div", { class: "panels" }, tables);
    this.replace(panels, data.refused && html("p", { class: "problem", role: "alert" }, data.refused.message));
    panels.scrollTop = scrolled;
  }

  strip({ across, cells: [row] }, index) {
    const { name, terms, help } = across ?? { name: "always", terms: [""] };
    const label = html("th", { class: "variable name", title: help }, html("b", {}, name), html("small", {}, help ?? ""));
    return html(
      "table",
      { class: "strip", style: `--columns: ${terms.length}` },
      html("tr", {}, build(label, { rowspan: 2 }, []), terms.map((term) => heading(term, { scope: "col" }))),
      html("tr", {}, row.map((cell, x) => this.cell(cell, `${index}-0-${x}`))),
    );
  }

  table({ title, down, across, cells }, index) {
    const line = (row, y) =>
      html(
        "tr",
        {},
        y === 0 && heading(down.name, { class: "variable down", rowspan: cells.length, title: down.help }),
        heading(down.terms[y], { scope: "row" }),
        row.map((cell, x) => this.cell(cell, `${index}-${y}-${x}`)),
      );
    const corner = () => html("td", { colspan: 2 });
    return html(
      "table",
      { class: across.terms.length > 8 && "wide", style: `--columns: ${across.terms.length}` },
      title && html("caption", {}, title),
      html("colgroup", {}, html("col", { style: "width: 18px" }), html("col", { style: "width: 52px" })),
      html("tr", {}, corner(), heading(across.name, { class: "variable", colspan: across.terms.length, title: across.help })),
      html("tr", {}, corner(), across.terms.map((term) => heading(term, { scope: "col" }))),
      cells.map(line),
    );
  }

  cell(cell, place) {
    const { colour, ink, value, share, note, findings, label, rule } = cell;
    const edit = (next) => this.send({ when: cell.when, value: next });
    const attributes = { "aria-label": label, "data-place": place };
    const follow = { title: `Show rule ${rule + 1} on the surface`, tabindex: -1, onclick: () => this.send({ rule }) };
    const numeric = typeof value === "number" || (value === null && !this.data.choices.length);
    const typed = { ...attributes, type: "number", step: this.step(value), value: value === null ? "" : tidy(Number(value)) };
    return html(
      "td",
      {
        class: value === null ? "cell empty" : rule === this.data.followed ? "cell followed" : "cell",
        style: colour && `background: ${colour}; color: ${ink}`,
        title: [note, ...findings].join("\n"),
      },
      rule !== null && html("button", { class: "number", ...follow }, `${rule + 1}`),
      numeric ? this.field({ ...typed, placeholder: NO_RULE }, edit) : this.choice(value, attributes, edit),
      share !== null && html("small", {}, percent(share)),
      share >= 0.005 && html("i", { class: "bar", style: `width: ${(88 * share) / this.data.largestShare}%` }),
      findings.length > 0 && html("b", { class: "flag" }, "!"),
    );
  }

  // On a log scale, the arrow keys step by a tenth of the value's own size.
  step(value) {
    return this.data.step ?? 10 ** Math.floor(Math.log10(value > 0 ? value : 1) - 1);
  }

  // An invisible list lies over the label, which can wrap as a list's own cannot. It fills when first used.
  choice(value, attributes, edit) {
    const option = (name) => html("option", { selected: name === value }, name ?? NO_RULE);
    const names = [...this.data.choices, null];
    const fill = ({ target }) => target.length === 1 && target.replaceChildren(...names.map(option));
    const onchange = ({ target }) => edit(names[target.selectedIndex]);
    const listed = names.length <= 12 ? names : [value];
    return [
      html("span", { class: "label" }, value?.replaceAll("_", " ") ?? NO_RULE),
      html("select", { ...attributes, onpointerdown: fill, onfocus: fill, onchange }, listed.map(option)),
    ];
  }
}

export default (component) => RuleTable.update(component);
