// Plays one run, or two side by side. All of it is here, so that no step waits for the server.

const PLAY_SECONDS = 30;
const SLOWEST_STEPS_PER_SECOND = 5;
const INK = { placed: "#7db3dc", line: "#3d86c6", chosen: "#e8590c", rule: "#9c5fd4" };
const MARKS = {
  eviction: ["#e03131", "an exam forced others out"],
  circling: ["#e03131", "back at a timetable seen before"],
  stalled: ["#e0a800", "no new best for a tenth of the run"],
};
const short = (value) => (value == null ? "none" : String(Number(value.toPrecision(value >= 100 ? 5 : 3))));

function extent(values) {
  const known = values.filter((value) => value != null);
  const low = Math.min(...known);
  return [low, Math.max(...known) - low || 1];
}

// A cleared context that is sharp on this screen, with its size in the page's pixels.
function blank(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return [pen, width, height];
}

// The timetable as it fills: a column for each period, and a block for each exam.
class Board {
  constructor(run, player) {
    this.run = run;
    this.tallest = 1;
    const counts = run.periods.map(() => 0);
    this.upTo(run.frames.length - 1, (from, to) => {
      if (from != null && from >= 0) counts[from]--;
      if (to >= 0) this.tallest = Math.max(this.tallest, ++counts[to]);
    });
    this.node = html("canvas", {
      class: "board",
      role: "img",
      "aria-label": "The timetable so far, with a column for each period",
      onmousemove: (event) => (this.node.title = run.exams[this.examAt(event)] ?? ""),
      onclick: (event) => {
        const exam = this.examAt(event);
        if (exam != null) player.jump(this.placings.get(exam).step);
      },
    });
  }

  // Each exam's period after a step, and the step that put it there, in the order of arrival.
  upTo(last, onMove) {
    const placings = new Map();
    for (let step = 0; step <= last; step++) {
      for (const [exam, period] of this.run.frames[step].moves) {
        onMove?.(placings.get(exam)?.period, period);
        placings.delete(exam);
        placings.set(exam, { period, step });
      }
    }
    return placings;
  }

  examAt({ offsetX, offsetY }) {
    const { clientWidth, clientHeight } = this.node;
    const column = this.columns[Math.floor((offsetX / clientWidth) * this.columns.length)];
    return column?.[Math.floor((1 - offsetY / clientHeight) * this.tallest)];
  }

  fit() {
    this.sheet = blank(this.node);
  }

  draw(at, isDriven) {
    const [pen, width, height] = this.sheet;
    pen.clearRect(0, 0, width, height);
    const [wide, tall] = [width / this.run.periods.length, height / this.tallest];
    this.placings = this.upTo(at);
    this.columns = this.run.periods.map(() => []);
    for (const [exam, { period, step }] of this.placings) {
      if (period < 0) continue;
      const top = height - tall * this.columns[period].push(exam);
      pen.fillStyle = isDriven(step) ? INK.rule : INK.placed;
      if (step === at) {
        pen.fillStyle = `${INK.chosen}22`;
        pen.fillRect(period * wide, 0, wide - 1, height);
        pen.fillStyle = exam === this.run.frames[at].exam ? INK.chosen : MARKS.eviction[0];
      }
      pen.fillRect(period * wide, top, Math.max(wide - 1, 1), tall > 3 ? tall - 1 : tall);
    }
  }
}

class Side {
  rule = null;

  constructor(run, player) {
    [this.run, this.player] = [run, player];
    this.board = run.exams.length ? new Board(run, player) : null;
    const seek = (event) => event.buttons && player.jump((event.offsetX / event.target.clientWidth) * (player.last + 1) - 0.5);
    const strip = (name) => html("canvas", { class: name, onpointerdown: seek, onpointermove: seek });
    this.charts = run.series.map(([label, values]) => ({ label, values, span: extent(values), canvas: strip("chart"), text: html("span"), cursor: html("i") }));
    this.marks = strip("marks");
    this.surface = html("canvas", { class: "surface", role: "img", "aria-label": "This step's point on the surface" });
    this.point = html("i");
    this.heights = extent(run.surface.heights);
    [this.story, this.values, this.waiting, this.fired] = ["story", "values", "waiting", "fired"].map((name) => html("div", { class: name }));
    this.marked = html("span", { style: `color: ${INK.rule}` });
    const key = Object.entries(MARKS)
      .filter(([name]) => run.frames.some(({ mark }) => mark === name))
      .map(([name, [colour, meaning]]) => html("span", { title: meaning }, html("i", { style: `background: ${colour}` }), `${name} `));
    const [across, up] = run.surface.axes.map(([name]) => name);
    const axes = `→ ${across}${up ? ` ↑ ${up}` : ""}`;
    const about = `Brighter is a higher answer.${run.surface.is_cut ? " The other inputs stand at their medians." : ""}`;
    this.node = html(
      "section",
      {},
      html("div", { class: "name" }, html("b", {}, run.name), run.cost == null ? " failed" : ` ends at ${run.cost}`),
      this.board?.node,
      html("div", { class: "charts" }, this.charts.map(({ canvas, text, cursor }) => html("div", { class: "plot" }, canvas, text, cursor))),
      this.marks,
      html("div", { class: "quiet key" }, key, this.marked),
      this.story,
      html("div", { class: "why" }, html("div", { class: "map", title: about }, this.surface, this.point), this.values, this.waiting),
      html("div", { class: "quiet" }, `Surface: ${axes}`),
      this.fired,
    );
  }

  // A rule drives the steps at which it fires most strongly.
  isDriven = (step) => this.rule != null && this.run.frames[step].fired?.[0]?.[0] === this.rule;

  mark(rule) {
    this.rule = rule === this.rule ? null : rule;
    const driven = this.run.frames.filter((_, step) => this.isDriven(step)).length;
    this.marked.textContent = this.rule == null ? "" : `rule ${rule + 1} is strongest in ${driven} steps`;
    this.player.root.focus({ preventScroll: true });
    this.player.paint();
  }

  // What is the same at every step.
  paint() {
    this.board?.fit();
    this.charts.forEach((chart) => this.paintChart(chart));
    this.paintMarks();
    this.paintSurface();
  }

  draw(wanted) {
    const at = Math.min(wanted, this.run.frames.length - 1);
    if (at < 0) return this.story.replaceChildren("The controller was never asked in this run.");
    const frame = this.run.frames[at];
    this.board?.draw(at, this.isDriven);
    for (const { label, values, text, cursor } of this.charts) {
      text.textContent = `${label} ${short(values[at])}`;
      cursor.style.left = `${(100 * (at + 0.5)) / (this.player.last + 1)}%`;
    }
    this.movePoint(frame);
    this.story.replaceChildren(html("b", {}, frame.subject), ` ${frame.outcome}`);
    this.story.title = this.story.textContent;
    const pair = (name, value, isBold) => html("div", { class: isBold ? "pair bold" : "pair", title: name }, html("span", {}, name), short(value));
    const values = frame.values?.map((value, index, all) => pair(this.run.variables[index], value, index === all.length - 1));
    this.values.replaceChildren(...(values ?? ["The controller had no say here."]));
    const ranked = frame.waiting.map(([exam, difficulty]) => pair(this.run.exams[exam], difficulty, exam === frame.exam));
    this.waiting.replaceChildren(ranked.length ? html("div", { class: "quiet" }, "Hardest waiting") : "", ...ranked);
    this.fired.replaceChildren(...(frame.fired ?? []).map(([rule, level]) => this.ruleButton(rule, level)));
    if (frame.fired?.length === 0) this.fired.append("No rule fired.");
  }

  ruleButton(rule, level) {
    const words = `Rule ${rule + 1}: ${this.run.rules[rule]}`;
    const attributes = {
      style: `--level: ${100 * level}%`,
      title: `${words}. Click to mark the steps that it drove.`,
      "aria-pressed": String(rule === this.rule),
      onclick: () => this.mark(rule),
    };
    return html("button", attributes, html("b", {}, percent(level)), ` ${words}`);
  }

  paintChart({ values, span: [low, range], canvas }) {
    const [pen, width, height] = blank(canvas);
    const x = (step) => ((step + 0.5) / (this.player.last + 1)) * width;
    values.forEach((value, step) => value != null && pen.lineTo(x(step), height - 1 - ((value - low) / range) * (height - 2)));
    pen.strokeStyle = INK.line;
    pen.stroke();
  }

  paintMarks() {
    const [pen, width, height] = blank(this.marks);
    const wide = width / (this.player.last + 1);
    const tick = (colour, step, top) => {
      pen.fillStyle = colour;
      pen.fillRect(step * wide, top, Math.max(wide, 1), height / 2);
    };
    this.run.frames.forEach(({ mark }, step) => {
      if (mark) tick(MARKS[mark][0], step, 0);
      if (this.isDriven(step)) tick(INK.rule, step, height / 2);
    });
  }

  paintSurface() {
    const [pen, width, height] = blank(this.surface);
    const { size, heights } = this.run.surface;
    const [wide, tall] = [width / size, height / size];
    heights.forEach((value, cell) => {
      const share = (value - this.heights[0]) / this.heights[1];
      pen.fillStyle = value == null ? "#888" : `hsl(${260 - 200 * share} 60% ${25 + 40 * share}%)`;
      pen.fillRect((cell % size) * wide, height - (Math.floor(cell / size) + 1) * tall, wide + 1, tall + 1);
    });
  }

  movePoint({ values }) {
    this.point.hidden = !values;
    if (!values) return;
    const { axes } = this.run.surface;
    const [across, up = 0.5] = axes.map(([, low, high], index) => clamp((values[index] - low) / (high - low), 0, 1));
    this.point.style.cssText = `left: ${100 * across}%; top: ${100 * (1 - up)}%`;
  }
}

class Replay extends View {
  at = 0;
  playing = false;

  constructor(parent) {
    super(parent, "replay");
    this.root.tabIndex = 0;
    this.root.addEventListener("keydown", (event) => this.press(event));
    new ResizeObserver(() => this.sides && this.paint()).observe(this.root);
  }

  receive({ sides, parting }) {
    this.last = Math.max(...sides.map(({ frames }) => frames.length), 1) - 1;
    this.sides = sides.map((run) => new Side(run, this));
    this.toggle = html("button", { class: "play", title: "Space", onclick: () => this.play(!this.playing) });
    this.slider = html("input", { type: "range", min: 0, max: this.last, "aria-label": "Step", oninput: ({ target }) => this.jump(Number(target.value)) });
    this.counter = html("span", { class: "counter" });
    const stepper = (label, sign, by) => html("button", { "aria-label": label, title: label, onclick: () => this.jump(this.at + by) }, sign);
    this.replace(
      html("div", { class: "bar" }, this.toggle, stepper("Step back", "‹", -1), stepper("Step on", "›", 1), this.slider, this.counter),
      html("div", { class: "quiet" }, `One run illustrates; the verdict decides. ${sides[0].sampling}`),
      sides.length > 1 && this.partingLine(sides[0], parting),
      html("div", { class: "sides" }, this.sides.map(({ node }) => node)),
    );
    this.paint();
    this.jump(this.at);
  }

  partingLine({ rules, sampling }, parting) {
    if (!parting) return html("div", { class: "parting" }, "The two runs agree at every step shown.");
    const { moment, rule } = parting;
    const words = rule == null ? "" : `Rule ${rule + 1}: ${rules[rule]}`;
    const label = sampling ? `First difference shown: step ${moment + 1}` : `They part at step ${moment + 1}`;
    return html("div", { class: "parting", title: words }, html("button", { onclick: () => this.jump(moment) }, label), ` ${words}`);
  }

  press(event) {
    const stride = event.shiftKey ? 10 : 1;
    const to = { ArrowLeft: this.at - stride, ArrowRight: this.at + stride, Home: 0, End: this.last }[event.key];
    if (to != null) this.jump(to);
    else if (event.key === " " && event.target.tagName !== "BUTTON") this.play(!this.playing);
    else return;
    event.preventDefault();
  }

  jump(step) {
    this.at = clamp(Math.round(step), 0, this.last);
    this.play(false);
  }

  play(isOn) {
    cancelAnimationFrame(this.request);
    this.playing = isOn;
    if (isOn && this.at === this.last) this.at = 0;
    const [from, began] = [this.at, performance.now()];
    const pace = Math.max(this.last / PLAY_SECONDS, SLOWEST_STEPS_PER_SECOND) / 1000;
    const advance = () => {
      const due = Math.min(from + Math.floor((performance.now() - began) * pace), this.last);
      if (due === this.last || !this.root.isConnected) return this.jump(due);
      if (due !== this.at) {
        this.at = due;
        this.draw();
      }
      this.request = requestAnimationFrame(advance);
    };
    if (isOn) this.request = requestAnimationFrame(advance);
    this.toggle.textContent = isOn ? "Pause" : "Play";
    this.draw();
  }

  paint() {
    this.sides.forEach((side) => side.paint());
    this.draw();
  }

  draw() {
    this.slider.value = this.at;
    this.counter.textContent = `${this.at + 1} of ${this.last + 1}`;
    this.sides.forEach((side) => side.draw(this.at));
  }
}

export default (component) => Replay.update(component);
