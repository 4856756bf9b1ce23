// Two plain lines, a diagram of the way from the inputs to the cost, and the glossary.

const PICTURES = {
  signals: "M2 3h16M2 9h16M2 15h16M6 1v4M14 7v4M9 13v4",
  rules: "M1 16L6 2l5 14M9 16l5-14 5 14M0 16h20",
  answer: "M2 15a8 9 0 0 1 16 0M10 15l4-7",
  timetable: "M2 2h16v14H2zM2 7h16M2 11.5h16M7.3 7v9M12.7 7v9",
  cost: "M2 2l6 7 3-3 7 9M18 10v5h-5",
};

class Intro extends View {
  constructor(parent) {
    super(parent, "intro");
  }

  receive({ lines, steps, words }) {
    const entries = Object.entries(words).map(([word, text]) => [html("dt", {}, word), html("dd", {}, text)]);
    const glossary = html("dl", { id: "glossary", popover: true, "aria-label": "Glossary" }, entries);
    const opener = html("button", { popovertarget: "glossary" }, "What do the words mean?");
    const piece = (part) => {
      if (part.word) return html("abbr", { title: words[part.word] }, part.word);
      return typeof part === "string" ? part : html("b", {}, part.bold);
    };
    const text = lines.map((line, at) => html("p", {}, line.map(piece), at === lines.length - 1 && [" ", opener]));
    const diagram = html("ol", { "aria-label": "From the inputs to the cost" }, steps.map((step) => this.step(step)));
    this.replace(html("div", {}, text), diagram, glossary);
  }

  step({ picture, label, meaning }) {
    const drawing = svg("svg", { viewBox: "0 0 20 18", "aria-hidden": "true" }, svg("path", { d: PICTURES[picture] }));
    return html("li", { class: picture }, html("div", { title: meaning }, drawing, html("span", {}, label)));
  }
}

export default (component) => Intro.update(component);
