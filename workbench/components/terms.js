// Every variable's plot. The one last touched has fields beside it for exact values.

const SIDE_WIDTH = 232;
const MOST_IN_LEGEND = 7;

class TermEditor extends View {
  chosen = new Map(); // a term's index, by the name of its variable
  points = new Map(); // the point that the fields of a piecewise term show, likewise
  opened = null; // the name of the variable whose fields show

  constructor(parent) {
    super(parent, "terms");
    new ResizeObserver(() => this.root.clientWidth !== this.width && this.draw()).observe(this.root);
  }

  receive(data) {
    this.data = structuredClone(data);
    this.draw();
  }

  draw() {
    if (!this.data || this.dragging || !this.root.clientWidth) return;
    this.width = this.root.clientWidth;
    this.replace(this.data.variables.map((variable, index) => this.row(variable, `v${index}`)));
  }

  choose(variable, index) {
    this.chosen.set(variable.name, index);
    this.opened = variable.name;
    this.dragging = false;
    this.draw();
  }

  showPoint(variable, term, index) {
    if (term.shape !== "piecewise") return;
    term.point = clamp(index, 0, term.parameters.length / 2 - 1);
    this.points.set(variable.name, index);
  }

  row(variable, place) {
    const { name, role, help, terms, findings } = variable;
    variable.chosen = terms[Math.min(this.chosen.get(name) ?? Math.floor((terms.length - 1) / 2), terms.length - 1)];
    if (variable.chosen) this.showPoint(variable, variable.chosen, this.points.get(name) ?? 0);
    const refused = this.data.refused?.variable === name ? this.data.refused : null;
    const side = html("div", { class: "side", style: `width: ${SIDE_WIDTH}px` }, this.fields(variable, place, refused));
    const isOpen = name === (this.opened ?? this.data.variables[0].name);
    const title = html("span", { class: "title", title: help }, html("b", {}, name), isOpen && html("small", {}, help || role));
    const plotted = terms.some(({ shape }) => shape !== "linear");
    return html(
      "section",
      { "aria-label": `${role} ${name}`, class: role },
      html("header", {}, title, this.legend(variable, place)),
      plotted ? this.plot(variable, place, side) : html("div", { class: "note" }, variable.note),
      side,
      refused && html("p", { class: "problem", role: "alert" }, refused.message),
      findings.map((finding) => html("p", { class: "finding" }, finding)),
    );
  }

  plot(variable, place, side) {
    const height = clamp(Math.floor((innerHeight - 235) / this.data.variables.length) - 32, 94, 170);
    const width = Math.max(this.width - SIDE_WIDTH - 12, 200);
    const choose = (term) => this.choose(variable, variable.terms.indexOf(term));
    const owner = {
      hold: () => (this.dragging = true),
      choose,
      point: (term, index) => this.showPoint(variable, term, index),
      preview: (term) => {
        variable.chosen = term;
        this.opened = variable.name;
        this.replacing = true;
        side.replaceChildren(...this.fields(variable, place, null).filter(Boolean));
        this.replacing = false;
      },
      commit: (term, isLower) => {
        if (isLower) this.edit(variable, term, "lower", [...term.lower.parameters, term.lower.height]);
        else if (variable.cp === null) this.edit(variable, term, "parameters", [...term.parameters, term.height]);
        else this.edit(variable, term, "cp", variable.cp);
        choose(term);
      },
    };
    const invites = this.opened === null && variable === this.data.variables[0];
    return new TermPlot(variable, { width, height, place, invites }, owner).node;
  }

  edit(variable, term, action, value) {
    this.send({ action, variable: variable.name, term: term?.name, value });
  }

  legend(variable, place) {
    const { terms, chosen, name } = variable;
    const letters = terms.reduce((sum, term) => sum + term.name.length + 4, 0);
    const isLong = terms.length > MOST_IN_LEGEND || letters > 80;
    const named = (term) => [html("i", { style: `background: ${term.colour}` }), term.name];
    if (name !== this.opened) {
      return !isLong && html("span", { class: "legend" }, terms.map((term) => html("span", {}, named(term))));
    }
    if (isLong) {
      const onchange = ({ target }) => this.choose(variable, target.selectedIndex);
      const options = terms.map((term) => html("option", { selected: term === chosen }, term.name));
      return html("select", { "aria-label": `Term of ${name}`, "data-place": `${place}-legend`, onchange }, options);
    }
    const entry = (term, index) =>
      html(
        "button",
        {
          "aria-pressed": `${term === chosen}`,
          "data-place": `${place}-legend-${index}`,
          onclick: () => this.choose(variable, index),
        },
        named(term),
      );
    return html("span", { class: "legend" }, terms.map(entry));
  }

  fields(variable, place, refused) {
    const { name, cp, chosen: term } = variable;
    const edit = (action) => (value) => this.edit(variable, term, action, value);
    const button = (label, action, title, then) => {
      const onclick = () => (edit(action)(null), then?.());
      return html("button", { title, "data-place": `${place}-${action}`, onclick }, label);
    };
    const add = button("Add term", "add", `Add a term to ${name}`, () => {
      this.chosen.set(name, variable.terms.length);
      this.opened = name;
    });
    if (!term) return [html("div", { class: "actions" }, add)];
    if (name !== this.opened) {
      // It has the place of the name's field, which so takes over the focus.
      const look = { "aria-label": `Edit terms of ${name}`, "data-place": `${place}-name` };
      const onclick = () => this.choose(variable, variable.terms.indexOf(term));
      return [html("div", { class: "actions" }, html("button", { ...look, onclick }, "Edit"))];
    }
    const typedName = refused?.action === "rename" && refused.term === term.name ? refused.value : term.name;
    const naming = { type: "text", value: typedName, "aria-label": `Name of ${name} term`, "data-place": `${place}-name` };
    return [
      html("div", { class: "pair" }, this.field(naming, edit("rename")), this.shapeChoice(variable, place)),
      html("div", { class: "numbers" }, cp === null ? this.numbers(variable, place, refused) : this.cpField(variable, place)),
      term.lower && html("div", { class: "numbers" }, this.lowerNumbers(variable, place, refused)),
      html(
        "div",
        { class: "actions" },
        add,
        button("Remove", "remove", `Remove ${term.name}, and the rules that use it`),
        cp !== null && button("Free terms", "free", "Shape each term by itself, not by one cp"),
        cp === null && variable.partitionable && button("Use cp", "partition", "Make all terms triangles, shaped by one cp"),
      ),
    ];
  }

  shapeChoice(variable, place) {
    const { chosen: term, name, shapes } = variable;
    const onchange = ({ target }) => this.edit(variable, term, "shape", target.value);
    const option = (shape) => html("option", { value: shape, selected: shape === term.shape }, shape.replace("_", " "));
    return html("select", { "aria-label": `Shape of ${name} term`, "data-place": `${place}-shape`, onchange }, shapes.map(option));
  }

  cpField(variable, place) {
    const { name, cp, chosen } = variable;
    const attributes = { type: "number", step: 0.01, value: cp, "aria-label": `${name} cp`, "data-place": `${place}-cp` };
    const input = this.field(attributes, (value) => this.edit(variable, chosen, "cp", value));
    return [html("label", {}, html("span", {}, "cp"), input), html("small", {}, "where the middle term peaks, from 0 to 1")];
  }

  numbers(variable, place, refused) {
    const { chosen: term } = variable;
    const number = this.numberFields(variable, "parameters", [...term.parameters, term.height], place, refused);
    const height = term.height !== 1 && number("height", term.parameters.length);
    if (term.shape !== "piecewise") return [...term.fields.map((field, slot) => number(field, slot)), height];
    const [picker, buttons] = this.pointControls(variable, place);
    return [picker, ...[2 * term.point, 2 * term.point + 1].map((slot) => number(term.fields[slot], slot)), buttons, height];
  }

  lowerNumbers(variable, place, refused) {
    const { chosen: term } = variable;
    const { parameters, height } = term.lower;
    const number = this.numberFields(variable, "lower", [...parameters, height], place, refused);
    const core = coreOf(term);
    const isShown = (slot) => (term.shape === "piecewise" ? slot === 2 * term.point + 1 : core[slot] !== term.parameters[slot]);
    const narrowing = term.fields.map((field, slot) => isShown(slot) && number(`lower ${field}`, slot));
    return [...narrowing.filter(Boolean), number("lower height", parameters.length)];
  }

  // Makes the field for one of a curve's parameters and its height. Numbers that the server refused stay in their
  // fields, so that the next one typed can complete the edit.
  numberFields(variable, action, current, place, refused) {
    const { name, low, high, chosen: term } = variable;
    const halfMade = refused?.action === action && refused.term === term.name;
    const values = [...(halfMade ? refused.value : current)];
    const step = 10 ** Math.floor(Math.log10((high - low) / 50));
    return (field, slot) => {
      const label = `${name} ${term.name} ${field}`;
      const value = values[slot] === null ? "" : tidy(values[slot]);
      const commit = (typed) => {
        values[slot] = typed;
        this.edit(variable, term, action, [...values]);
      };
      const look = { type: "number", step: /\by\d|height/.test(field) ? 0.1 : step, value, "aria-label": label };
      const input = this.field({ ...look, "data-place": `${place}-${action}-${slot}` }, commit);
      return html("label", { title: field }, html("span", {}, field), input);
    };
  }

  // A piecewise term shows one point at a time. A new one goes on the line, halfway to the next.
  pointControls(variable, place) {
    const { name, high, chosen: term } = variable;
    const { point, parameters } = term;
    const count = parameters.length / 2;
    const onchange = ({ target }) => (this.showPoint(variable, term, Math.round(target.value) - 1), this.draw());
    const look = { type: "number", min: 1, max: count, value: point + 1, "aria-label": `${name} ${term.name} point` };
    const input = html("input", { ...look, "data-place": `${place}-point`, onchange });
    const [x, y, nextX = Math.max(x, high), nextY = y] = parameters.slice(2 * point, 2 * point + 4);
    const button = (sign, action, changed, shown) => {
      const onclick = () => (this.points.set(name, shown), this.edit(variable, term, "parameters", [...changed, term.height]));
      const title = `${action} point of ${name} ${term.name}`;
      return html("button", { title, "aria-label": title, "data-place": `${place}-${action}-point`, onclick }, sign);
    };
    const added = parameters.toSpliced(2 * point + 2, 0, (x + nextX) / 2, (y + nextY) / 2);
    const buttons = [
      button("+", "Add", added, point + 1),
      count > 1 && button("−", "Remove", parameters.toSpliced(2 * point, 2), point),
    ];
    return [html("label", {}, html("span", {}, `point of ${count}`), input), html("span", { class: "points" }, buttons)];
  }
}

export default (component) => TermEditor.update(component);
