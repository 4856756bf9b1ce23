// The rules as sentences, of which a click chooses one.

class RuleList extends View {
  constructor(parent) {
    super(parent, "rule-list");
  }

  receive({ rules, chosen }) {
    const scrolled = this.root.scrollTop;
    this.replace(rules.map((rule) => this.row(rule, rule.index === chosen)));
    this.root.scrollTop = scrolled;
    const row = this.root.querySelector('[aria-pressed="true"]');
    if (row && chosen !== this.chosen) {
      this.root.scrollTop = clamp(scrolled, row.offsetTop + row.offsetHeight - this.root.clientHeight, row.offsetTop);
    }
    this.chosen = chosen;
  }

  row({ index, parts: [conditions, outcome], share, findings }, isChosen) {
    return html(
      "button",
      { "aria-pressed": `${isChosen}`, "data-place": `rule-${index}`, onclick: () => this.send({ index }) },
      html("small", {}, `${index + 1}`),
      html(
        "span",
        {},
        `if ${conditions} then `,
        html("b", {}, outcome),
        findings.map((finding) => html("span", { class: "finding" }, finding)),
      ),
      html("small", { title: "This rule's share of the firing" }, share === null ? "" : percent(share)),
    );
  }
}

export default (component) => RuleList.update(component);
