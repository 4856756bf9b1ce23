// The rules as coloured tables: one input down, one across, and a panel for each term of a third.

const NO_RULE = "no rule";

class RuleTable extends View {
  constructor(parent) {
    super(parent, "rule-table");
  }

  receive(data) {
    this.data = data;
    const panels = html("div", { class: "panels" }, data.panels.map((panel, index) => this.panel(panel, index)));
    this.replace(panels, data.refused && html("p", { class: "problem", role: "alert" }, data.refused.message));
  }

  panel({ title, cells }, index) {
    const { down, across } = this.data;
    const heading = (text, attributes) => html("th", { title: text, ...attributes }, html("span", {}, text));
    const line = (row, y) =>
      html(
        "tr",
        {},
        down && y === 0 && heading(down.name, { class: "variable down", rowspan: cells.length }),
        down && heading(down.terms[y], { scope: "row" }),
        row.map((cell, x) => this.cell(cell, `${index}-${y}-${x}`)),
      );
    const corner = () => down && html("td", { colspan: 2 });
    return html(
      "table",
      { class: across.terms.length > 8 && "wide", style: `--columns: ${across.terms.length}` },
      title && html("caption", {}, title),
      down && html("colgroup", {}, html("col", { style: "width: 18px" }), html("col", { style: "width: 52px" })),
      html("tr", {}, corner(), heading(across.name, { class: "variable", colspan: across.terms.length })),
      html("tr", {}, corner(), across.terms.map((term) => heading(term, { scope: "col" }))),
      cells.map(line),
    );
  }

  cell(cell, place) {
    const { colour, ink, value, share, note, findings, label } = cell;
    const edit = (next) => this.send({ when: cell.when, value: next });
    const attributes = { "aria-label": label, "data-place": place };
    const numeric = typeof value === "number" || (value === null && !this.data.choices.length);
    const typed = { ...attributes, type: "number", step: this.data.step, value: value === null ? "" : tidy(Number(value)) };
    return html(
      "td",
      {
        class: value === null ? "cell empty" : "cell",
        style: colour && `background: ${colour}; color: ${ink}`,
        title: [note, ...findings].join("\n"),
      },
      numeric ? this.field({ ...typed, placeholder: NO_RULE }, edit) : this.choice(value, attributes, edit),
      share !== null && html("small", {}, percent(share)),
      share >= 0.005 && html("i", { class: "bar", style: `width: ${(88 * share) / this.data.largestShare}%` }),
      findings.length > 0 && html("b", { class: "flag" }, "!"),
    );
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
