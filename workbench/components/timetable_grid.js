// The timetable as days and times. A picked exam shows what each period would mean, and goes there by drag,
// click or keyboard. Events name exams and periods, since their numbers change with the enrolments.

const DRAG_AFTER_PX = 5;
const SCROLL_MARGIN_PX = 40;
const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };
const whole = (number) => number.toLocaleString("en");
const signed = (change) => (change ? `${change > 0 ? "+" : "−"}${whole(Math.abs(change))}` : "±0");
const students = (count) => `${whole(count)} student${count === 1 ? "" : "s"}`;

class TimetableGrid extends View {
  constructor(parent) {
    super(parent, "timetable");
    this.root.addEventListener("keydown", (event) => this.press(event));
  }

  receive(data) {
    const asked = JSON.stringify(data.matches) !== JSON.stringify(this.data?.matches);
    if (data.picked?.exam !== this.data?.picked?.exam) this.considered = null;
    this.data = data;
    const scrolled = this.days?.scrollTop ?? 0;
    const columns = Math.max(...data.rows.map(({ cells }) => cells.length));
    const dated = data.rows.some(({ day }) => day);
    const row = ({ day, cells }) =>
      html(
        "div",
        { class: "day", role: "row" },
        dated && html("div", { class: "date", role: "rowheader" }, day),
        cells.map((period) => (period === null ? html("div", { class: "closed" }) : this.cell(period))),
      );
    const style = `--columns: ${columns}; --date: ${dated ? "76px" : ""}`;
    this.days = html("div", { class: "days", role: "grid", "aria-label": "Timetable", style }, this.tray(), data.rows.map(row));
    this.detail = html("div", { class: "detail", "aria-live": "polite" });
    const panel = [this.pickedExam(), this.detail, this.matches(), !data.picked && !data.matches && this.advice()];
    this.root.classList.toggle("editable", data.editable);
    this.replace(this.days, html("aside", {}, panel));
    this.days.scrollTop = scrolled;
    this.consider(this.considered ?? data.exams[data.picked?.exam]?.period);
    if (asked) this.reveal(this.days.querySelector(".found"));
    const next = this.next && this.at(this.next);
    if (next) (next.focus({ preventScroll: true }), this.reveal(next), (this.next = null));
  }

  at(place) {
    return this.root.querySelector(`[data-place="${place}"]`);
  }

  reveal(node) {
    if (!node) return;
    const [box, frame] = [node, this.days].map((each) => each.getBoundingClientRect());
    if (box.top < frame.top || box.bottom > frame.bottom) this.days.scrollTop += box.top - frame.top - frame.height / 3;
  }

  tray() {
    const { waiting } = this.data;
    return waiting.exams.length > 0 && html("div", { class: "tray" }, html("b", {}, "Without a period"), this.chips(waiting, []));
  }

  cell(period) {
    const { periods, picked, exams } = this.data;
    const { name, time, seats, students: seated } = periods[period];
    const verdict = picked?.periods[period];
    const own = picked && exams[picked.exam].period === period;
    const kind = !verdict ? "" : verdict.obstacles.length ? "blocked" : own ? "own" : "free";
    const words = verdict && { own: "Here now", free: `Free, ${signed(verdict.change)}`, blocked: `✕ ${verdict.brief || verdict.obstacles[0]?.reason}` }[kind];
    const consider = () => this.consider(period);
    const target = { class: "target", "data-place": `p${period}`, "aria-label": `${name}: ${words}`, tabindex: own || !period ? 0 : -1 };
    return html(
      "div",
      { class: `cell ${kind}`, role: "gridcell", "aria-label": name, "data-period": period, onpointerenter: consider },
      html(
        "header",
        {},
        html("b", {}, time),
        verdict
          ? html("button", { ...target, onfocus: consider, onclick: ({ detail }) => this.move(picked.exam, period, !detail) }, words)
          : html("small", {}, seats === null ? students(seated) : `${whole(seated)} of ${whole(seats)} seats`),
      ),
      this.chips(periods[period], verdict?.blockers ?? []),
    );
  }

  chips({ exams, more }, blockers) {
    const chip = (exam, place) => {
      const { name, label, where, marks, students: count } = this.data.exams[exam];
      const picked = exam === this.data.picked?.exam;
      return html(
        "button",
        {
          class: ["exam", ...marks, picked && "picked", blockers.includes(exam) && "blocker"].filter(Boolean).join(" "),
          title: [label, students(count), where, ...marks].filter(Boolean).join(" · "),
          tabindex: place ? -1 : 0,
          "aria-pressed": String(picked),
          "data-place": `e${exam}`,
          "data-exam": exam,
          onpointerdown: (event) => this.grab(event, exam),
          onclick: ({ detail }) => this.pick(picked && detail ? null : exam, !detail),
        },
        html("span", {}, name),
        where && html("small", {}, where),
      );
    };
    return html("div", { class: "exams" }, exams.map(chip), more > 0 && html("small", {}, `and ${whole(more)} smaller`));
  }

  pickedExam() {
    const { picked, exams, periods, editable } = this.data;
    if (!picked) return null;
    const { label, minutes, period, where, was, marks, students: count } = exams[picked.exam];
    const line = (...parts) => html("p", {}, parts.filter(Boolean).join(" · "));
    const pin = () => this.act("pin", picked.exam);
    return html(
      "section",
      {},
      html("h4", {}, label),
      line(students(count), minutes && `${minutes} minutes`),
      line(periods[period]?.name ?? "No period", where),
      was && html("p", { class: "quiet" }, `Published: ${was}`),
      picked.with.length > 0 && html("p", { class: "quiet" }, `Moves together with ${picked.with.join(", ")}`),
      editable && picked.rooms.map((room, index) => this.roomChoice(room, index)),
      html(
        "div",
        { class: "actions" },
        editable && html("button", { "data-place": "pin", onclick: pin }, marks.includes("pinned") ? "Unpin" : "Pin"),
        html("button", { onclick: () => this.pick(null) }, "Put down"),
      ),
    );
  }

  roomChoice({ own, choices }, index) {
    const option = ({ name, seats, change, reason }) => {
      const verdict = reason.length ? `✕ ${reason}` : name === own ? "its room" : `free, ${signed(change)}`;
      return html("option", { value: name, selected: name === own }, `${name} (${whole(seats)}): ${verdict}`);
    };
    const onchange = ({ target }) => this.act("room", this.data.picked.exam, { instead: own, room: target.value });
    const none = own === null && html("option", { selected: true, disabled: true }, "Choose a room");
    return html("select", { "aria-label": "Room", "data-place": `room${index}`, onchange }, none, choices.map(option));
  }

  // Spells out one period's verdict, without a redraw of the grid.
  consider(period) {
    const verdict = this.data.picked?.periods[period];
    if (!verdict) return;
    this.considered = period;
    const { obstacles, more, change } = verdict;
    const own = this.data.exams[this.data.picked.exam].period === period;
    const item = ({ reason, who }) => html("li", {}, reason, who && html("small", {}, who));
    const free = own ? "Nothing is wrong here." : `Free. The penalty would change by ${signed(change)}.`;
    this.detail.replaceChildren(
      html("h5", {}, this.data.periods[period].name),
      obstacles.length ? html("ul", {}, obstacles.map(item), more > 0 && html("li", {}, `and ${more} more`)) : html("p", {}, free),
    );
  }

  matches() {
    const { matches, exams, periods } = this.data;
    if (matches?.length === 0) return html("p", { class: "quiet" }, "No student, exam or room has that name.");
    const line = (exam) => {
      const { label, period, where } = exams[exam];
      const onclick = () => (this.reveal(this.at(`e${exam}`)), this.pick(exam));
      const when = [periods[period]?.name ?? "No period", where].filter(Boolean).join(" · ");
      return html("button", { class: "match", onclick }, html("b", {}, label), html("small", {}, when));
    };
    return matches?.map(([title, found]) => html("section", {}, html("h5", {}, title), found.map(line)));
  }

  advice() {
    const key = (mark, words) => html("p", {}, html("span", { class: `exam ${mark}` }, "Exam"), words);
    return html(
      "section",
      { class: "quiet" },
      html("p", {}, "Pick an exam to see which periods are free for it, what they would cost, and who stands in the way."),
      this.data.editable && [
        html("p", {}, "Drag it to a period, or click that period's verdict. A moved exam is pinned."),
        html("p", {}, "Keys: arrows go about, Enter picks up and drops, Esc puts down, P pins, Ctrl+Z undoes."),
        key("changed", " differs from the published"),
        key("pinned", " stays when the search runs"),
        key("broken", " breaks a rule"),
      ],
    );
  }

  act(action, exam, more = {}) {
    this.send({ action, exam: this.data.exams[exam]?.name ?? null, ...more });
  }

  pick(exam, byKey) {
    if (byKey) this.next = exam === null ? `e${this.data.picked.exam}` : `p${Math.max(0, this.data.exams[exam].period)}`;
    this.act("pick", exam);
  }

  move(exam, period, byKey) {
    if (!this.data.editable) return;
    if (byKey) this.next = `e${exam}`;
    this.act("move", exam, { period: this.data.periods[period].name });
  }

  // The grid is redrawn in the middle of a drag, so nothing here holds on to its nodes.
  grab(down, exam) {
    if (!this.data.editable || down.button) return;
    const ends = new AbortController();
    const options = { signal: ends.signal, capture: true };
    let [ghost, scrolling, last] = [null, null, down];
    const cellAt = ({ clientX, clientY }) => this.root.getRootNode().elementFromPoint(clientX, clientY)?.closest(".cell");
    const scroll = () => {
      const { top, bottom } = this.days.getBoundingClientRect();
      const edge = Math.min(bottom, innerHeight) - SCROLL_MARGIN_PX;
      this.days.scrollTop += (Math.max(0, last.clientY - edge) + Math.min(0, last.clientY - top - SCROLL_MARGIN_PX)) / 3;
    };
    const follow = (event) => {
      last = event;
      if (!ghost && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > DRAG_AFTER_PX) {
        ghost = this.root.parentNode.appendChild(html("div", { class: "exam picked ghost" }, this.data.exams[exam].name));
        scrolling = setInterval(scroll, 30);
        if (exam !== this.data.picked?.exam) this.pick(exam);
      }
      if (ghost) ghost.style.translate = `${event.clientX + 8}px ${event.clientY + 8}px`;
      if (ghost && cellAt(event)) this.consider(Number(cellAt(event).dataset.period));
    };
    const end = (event) => {
      ends.abort();
      clearInterval(scrolling);
      ghost?.remove();
      const cell = ghost && event.type === "pointerup" && cellAt(event);
      if (cell) this.move(exam, Number(cell.dataset.period));
    };
    addEventListener("pointermove", follow, options);
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, end, options);
    addEventListener("keydown", (event) => event.key === "Escape" && end(event), options);
  }

  press(event) {
    const { target, key } = event;
    const { picked, editable } = this.data;
    if (event.ctrlKey || event.metaKey || event.altKey || target.tagName === "SELECT") return;
    const exam = target.dataset.exam ?? picked?.exam;
    if (key === "Escape" && picked) this.pick(null, true);
    else if (key.toLowerCase() === "p" && editable && exam !== undefined) this.act("pin", exam);
    else if (key in STEPS && this.days.contains(target)) this.neighbour(target, STEPS[key])?.focus();
    else return;
    event.preventDefault();
  }

  // Sideways is the next of its kind. Up and down stay in the column, and pass over cells that have none.
  neighbour(node, [down, across]) {
    const kind = node.matches(".target") ? ".target" : ".exam";
    const all = [...this.days.querySelectorAll(kind)];
    const cell = node.closest(".cell");
    if (across || !cell) return all[all.indexOf(node) + across + down];
    const column = [...cell.parentNode.children].indexOf(cell);
    const days = [...this.days.querySelectorAll(".day")];
    for (let row = days.indexOf(cell.parentNode) + down; days[row]; row += down) {
      const found = days[row].children[column]?.querySelector(kind);
      if (found) return found;
    }
  }
}

export default (component) => TimetableGrid.update(component);
