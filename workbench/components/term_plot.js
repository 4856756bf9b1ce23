// One variable's terms as a plot whose curves and handles can be dragged, or moved with the arrow keys.

const MARGIN = { left: 34, right: 12, top: 11, bottom: 19 };
const MOST_WITH_HANDLES = 7;
const MOST_POINT_HANDLES = 25;
const MOST_DRAWN = 200;

class TermPlot {
  // `owner` hears of `preview()` while a handle moves, `commit(term, isLower)` when it is let go,
  // `choose(term)`, and `point(term, index)` when a point of a piecewise term is picked up.
  constructor(variable, { width, height, place, invites }, owner) {
    Object.assign(this, { variable, width, height, place, invites, owner });
    this.span = variable.high - variable.low;
    this.step = 10 ** Math.floor(Math.log10(this.span / 200));
    this.node = svg("svg", {
      width,
      height,
      role: "group",
      "aria-label": `Terms of ${variable.name}`,
      onpointermove: (event) => this.drag?.(event),
      onlostpointercapture: () => this.release(),
    });
    this.draw();
  }

  toX = (value) => MARGIN.left + ((value - this.variable.low) / this.span) * (this.width - MARGIN.left - MARGIN.right);
  toY = (degree) => MARGIN.top + (1 - degree) * (this.height - MARGIN.top - MARGIN.bottom);
  within = (value) => clamp(value, this.variable.low, this.variable.high);
  rounded = (value) => Number((Math.round(value / this.step) * this.step).toPrecision(12));

  draw() {
    const { terms, chosen, cp } = this.variable;
    const others = terms.slice(0, MOST_DRAWN).filter((term) => term !== chosen);
    const ordered = chosen ? [...others, chosen] : [];
    const movable = terms.length <= MOST_WITH_HANDLES ? ordered : [chosen];
    const handles = cp === null ? movable.flatMap((term) => this.termHandles(term)) : [this.cpHandle()];
    const curves = ordered.map((term) => this.curve(term));
    this.node.replaceChildren(...this.axes(), ...curves, ...handles, ...(chosen?.lower ? this.lowerHandles(chosen) : []));
    if (this.invites && !this.drag) this.invite(handles.at(-1));
  }

  // A newcomer's first instruction, on the side of the handle that has more room.
  invite(handle) {
    if (!handle) return;
    const isLeft = handle.transform.baseVal.getItem(0).matrix.e > this.width * 0.6;
    const look = { class: "invitation", x: isLeft ? -15 : 15, y: 4, "text-anchor": isLeft ? "end" : "start" };
    this.node.append(svg("text", { ...look, transform: handle.getAttribute("transform") }, "Drag this dot"));
  }

  axes() {
    const { low, high } = this.variable;
    const line = (x1, y1, x2, y2, kind) =>
      svg("line", { class: kind, x1: this.toX(x1), y1: this.toY(y1), x2: this.toX(x2), y2: this.toY(y2) });
    const ticks = [0, 0.25, 0.5, 0.75, 1].map((share) => low + share * this.span);
    const anchor = (at) => (at === 0 ? "start" : at === ticks.length - 1 ? "end" : "middle");
    return [
      ...ticks.map((x) => line(x, 0, x, 1, "grid")),
      ...[0, 1].map((y) => line(low, y, high, y, "grid")),
      ...ticks.map((x, at) =>
        svg("text", { x: this.toX(x), y: this.height - 3, "text-anchor": anchor(at) }, `${Number(x.toPrecision(4))}`),
      ),
      ...[0, 1].map((y) => svg("text", { x: MARGIN.left - 9, y: this.toY(y) + 4, "text-anchor": "end" }, `${y}`)),
      svg("text", { transform: `translate(10 ${this.toY(0.5)}) rotate(-90)`, "text-anchor": "middle" }, "membership"),
    ];
  }

  curve(term) {
    const { low, high, chosen, cp } = this.variable;
    const trace = (curve) => outline(curve, low, high).map(([x, y]) => `${this.toX(x).toFixed(1)},${this.toY(y).toFixed(1)}`);
    const [path, lower] = [trace(term), term.lower && trace(lowerTerm(term))];
    const floor = (x) => `${this.toX(x)},${this.toY(0)}`;
    const grab = (event) => this.grab(event, term, cp === null ? this.withLowerCurve(term, this.shifting(term)) : this.cpMover(), 0);
    return svg(
      "g",
      { class: term === chosen && cp === null ? "term chosen" : "term", color: term.colour, onpointerdown: grab },
      svg("title", {}, term.name),
      svg("polygon", { class: lower && "bare", points: [floor(low), ...path, floor(high)].join(" ") }),
      lower && svg("polygon", { class: "footprint", points: [...path, ...lower.toReversed()].join(" ") }),
      lower && svg("polyline", { class: "lower", points: lower.join(" ") }),
      svg("polyline", { points: path.join(" ") }),
    );
  }

  // A mover takes the distance dragged so far, and changes the variable in place.
  cpMover() {
    const { variable } = this;
    const start = variable.cp;
    return (distance) => {
      variable.cp = clamp(Number((start + distance / this.span).toFixed(3)), 0, 1);
      const triangles = partition(variable.terms.length, variable.cp, variable.low, variable.high);
      variable.terms.forEach((term, index) => (term.parameters = triangles[index]));
    };
  }

  // The lower curve follows the upper one.
  withLowerCurve(term, move) {
    const shares = term.lower && sharesOf(term, term.lower.parameters);
    return (distance, lift) => {
      move(distance, lift);
      if (shares) term.lower.parameters = narrowed(term, shares);
    };
  }

  shifting(term) {
    const start = [...term.parameters];
    const slots = handlesOf(term).filter((handle) => handle.isPosition).map((handle) => handle.slot);
    const places = slots.map((slot) => start[slot]);
    const least = Math.min(this.variable.low - Math.max(...places), 0);
    const most = Math.max(this.variable.high - Math.min(...places), 0);
    return (distance) => {
      const shift = this.rounded(clamp(distance, least, most));
      for (const slot of slots) term.parameters[slot] = Number((start[slot] + shift).toPrecision(12));
    };
  }

  // A corner pushes its neighbours ahead of it, so that the term stays valid.
  reshaping(term, index) {
    const start = [...term.parameters];
    const { slot, x, y, value, isPosition, degreeSlot } = handlesOf({ ...term, parameters: start })[index];
    const ascending = new Set(term.ascending);
    return (distance, lift) => {
      const stays = degreeSlot && !distance;
      const moved = stays ? x : value(this.rounded(this.within(this.within(x) + distance)), this.step);
      const next = isPosition ? moved : tidy(moved);
      const pushed = (old, at) => (at < slot ? Math.min(old, next) : Math.max(old, next));
      term.parameters = start.map((old, at) => (at === slot ? next : ascending.has(at) ? pushed(old, at) : old));
      if (degreeSlot && lift) term.parameters[degreeSlot] = clamp(Number((y + lift / term.height).toFixed(2)), 0, 1);
    };
  }

  cpHandle() {
    const { name, low, cp, chosen } = this.variable;
    const look = { x: low + cp * this.span, y: 1, label: `${name} cp handle`, now: cp, kind: "cp", place: "cp" };
    return this.handle(look, chosen, () => this.cpMover());
  }

  // The handles of a term's upper or lower curve that are worth drawing.
  shownHandles(term) {
    const { low, high } = this.variable;
    const handles = handlesOf(term).map((handle, index) => ({ ...handle, index, y: handle.y * term.height }));
    // Of a pair of handles for one spread, the one that falls outside the plot is not needed.
    const inside = ({ x }) => x >= low && x <= high;
    const needed = (handle) => inside(handle) || !handles.some((other) => other.slot === handle.slot && inside(other));
    // Of a long run of points, some evenly spaced ones and the one that the fields show.
    const stride = Math.ceil(handles.length / MOST_POINT_HANDLES);
    const shown = (handle) => (handle.index % stride === 0 || handle.index === term.point) && needed(handle);
    return handles.filter(shown);
  }

  termHandles(term) {
    const { name, chosen, terms } = this.variable;
    return this.shownHandles(term).map(({ x, y, slot, index, degreeSlot }) => {
      const label = `${name} ${term.name} ${degreeSlot ? `point ${index + 1}` : term.fields[slot]} handle`;
      const kind = term === chosen ? "chosen" : "other";
      const point = degreeSlot ? index : undefined;
      const look = { x, y, label, point, now: term.parameters[slot], kind, place: `${terms.indexOf(term)}-${index}` };
      return this.handle({ ...look, colour: term.colour }, term, () => this.withLowerCurve(term, this.reshaping(term, index)));
    });
  }

  // One for each parameter that can narrow the lower curve, and one at its top for its height.
  lowerHandles(term) {
    const { name, low, high } = this.variable;
    const [lower, core] = [lowerTerm(term), coreOf(term)];
    const look = (field, more) => ({ kind: "lower", colour: term.colour, label: `${name} ${term.name} lower ${field} handle`, ...more });
    const narrowing = (index) => {
      const moved = lowerTerm(term);
      const move = this.reshaping(moved, index);
      return (distance, lift) => {
        move(distance, lift);
        term.lower.parameters = narrowed(term, sharesOf(term, moved.parameters));
      };
    };
    const lowering = () => {
      const start = term.lower.height;
      return (_, lift) => (term.lower.height = clamp(Number((start + lift).toFixed(2)), 0, term.height));
    };
    const sides = this.shownHandles(lower).flatMap(({ x, y, index, slot, degreeSlot }) => {
      const set = degreeSlot ?? slot;
      const more = { x, y, now: lower.parameters[set], place: `lower-${index}`, lifts: Boolean(degreeSlot) };
      return core[set] === term.parameters[set] ? [] : this.handle(look(term.fields[set], more), term, () => narrowing(index));
    });
    if (term.shape === "piecewise") return sides;
    const curve = outline({ ...lower, height: 1 }, low, high);
    const top = Math.max(...curve.map(([, y]) => y));
    const tops = curve.filter(([, y]) => y >= top - 1e-9);
    const more = { x: tops[tops.length >> 1][0], y: top * lower.height, now: lower.height, place: "lower-top", lifts: true };
    return [...sides, this.handle(look("height", more), term, lowering)];
  }

  handle({ x, y, label, point, now, kind, place, colour, lifts }, term, mover) {
    const [isPoint, isLower] = [point !== undefined, kind === "lower"];
    const grab = (event) => {
      if (isPoint) this.owner.point(term, point);
      this.grab(event, term, mover(), 1, isPoint || lifts, isLower);
    };
    const nudge = (event) => {
      const direction = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
      if (!direction) return;
      event.preventDefault();
      const share = direction * (event.shiftKey ? 0.1 : 0.01);
      if (isPoint) this.owner.point(term, point);
      if ((isPoint || lifts) && /Up|Down/.test(event.key)) mover()(0, share);
      else mover()(share * this.span, 0);
      this.owner.commit(term, isLower);
    };
    return svg(
      "g",
      {
        class: `handle ${kind}${isPoint || lifts ? " point" : ""}${isPoint && point === term.point ? " shown" : ""}`,
        color: colour,
        transform: `translate(${this.toX(this.within(x))} ${this.toY(y)})`,
        role: "slider",
        tabindex: kind === "other" ? -1 : 0,
        "aria-label": label,
        "aria-valuenow": now,
        "data-place": `${this.place}-handle-${place}`,
        onpointerdown: grab,
        onkeydown: nudge,
      },
      svg("circle", { class: "reach", r: isLower ? 6 : 11 }),
      svg("circle", { class: "dot", r: { cp: 6.5, chosen: 5, lower: 4, other: 3.5 }[kind] }),
    );
  }

  grab(down, term, move, isHandle, lifts = false, isLower = false) {
    if (down.button !== 0) return;
    down.preventDefault();
    const perPixel = this.span / (this.width - MARGIN.left - MARGIN.right);
    const slack = isHandle ? 1 : 4; // a click that chooses a term must not move it
    this.held = { term, isLower, moved: false, place: down.currentTarget.dataset.place };
    this.node.setPointerCapture(down.pointerId);
    this.owner.hold();
    this.drag = ({ clientX, clientY }) => {
      const lift = lifts ? down.clientY - clientY : 0;
      if (!this.held.moved && Math.hypot(clientX - down.clientX, lift) < slack) return;
      this.held.moved = true;
      move((clientX - down.clientX) * perPixel, lift / (this.toY(0) - this.toY(1)));
      this.owner.preview(term);
      this.draw();
    };
  }

  release() {
    if (!this.drag) return;
    this.drag = null;
    const { term, isLower, moved, place } = this.held;
    if (place) this.node.querySelector(`[data-place="${place}"]`)?.focus({ preventScroll: true, focusVisible: false });
    if (moved) this.owner.commit(term, isLower);
    else this.owner.choose(term);
  }
}
