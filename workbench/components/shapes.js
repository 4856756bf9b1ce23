// A term's curve and handles, which must follow the pointer without asking the server. `SHAPES` and the helpers
// of its formulas come before this, from shapes.py.

// Places and degrees alternate. The line is flat beyond its ends, and a vertical edge has its highest degree.
function throughPoints(x, p) {
  let [at, beyond] = [0, p.length];
  while (at < beyond) {
    const middle = at + 2 * Math.floor((beyond - at) / 4);
    if (p[middle] < x) at = middle + 2;
    else beyond = middle;
  }
  if (at === p.length) return p[at - 1];
  if (at > 0 && p[at] > x) return p[at - 1] + rise(x, p[at - 2], p[at]) * (p[at + 1] - p[at - 1]);
  let degree = p[at + 1];
  for (; p[at] === x; at += 2) degree = Math.max(degree, p[at + 1]);
  return degree;
}

SHAPES.piecewise.at = throughPoints;
SHAPES.piecewise.core = (p) => p.map((value, slot) => (slot % 2 ? 0 : value));
// The handle of a piecewise term's point also moves up and down, which sets the parameter at `degreeSlot`.
SHAPES.piecewise.handles = (p) =>
  p.flatMap((x, slot) => (slot % 2 ? [] : { slot, x, y: p[slot + 1], value: (x) => x, isPosition: true, degreeSlot: slot + 1 }));

// A handle says which parameter it sets, where it sits, and the parameter's value when it is dragged to x.
const handlesOf = ({ shape, parameters }) => SHAPES[shape].handles(parameters);

// Points along a term's curve. Each corner is sampled on both sides, so that vertical edges stay vertical.
function outline(term, low, high, samples = 120) {
  const hair = (high - low) * 1e-7;
  const corners = handlesOf(term).flatMap(({ x }) => [x - hair, x, x + hair]);
  const even = Array.from({ length: samples + 1 }, (_, step) => low + ((high - low) * step) / samples);
  const xs = [...even, ...corners.filter((x) => x >= low && x <= high)].sort((a, b) => a - b);
  return xs.map((x) => [x, (term.height ?? 1) * SHAPES[term.shape].at(x, term.parameters)]);
}

// A type-2 term's lower curve as a term. Each of its parameters lies between the upper curve's and the core's,
// as in fuzzy/footprints.py.
const lowerTerm = (term) => ({ ...term, ...term.lower });
const coreOf = ({ shape, parameters }) => SHAPES[shape].core(parameters);

// How far each of `parameters` is towards the term's core, from 0 to 1.
function sharesOf(term, parameters) {
  const share = (core, slot) => (parameters[slot] - term.parameters[slot]) / (core - term.parameters[slot]);
  return coreOf(term).map((core, slot) => (core === term.parameters[slot] ? 0 : clamp(share(core, slot), 0, 1)));
}

const narrowed = (term, shares) =>
  coreOf(term).map((core, slot) => term.parameters[slot] + shares[slot] * (core - term.parameters[slot]));

// The parameters of each triangle of a cp partition.
function partition(count, cp, low, high) {
  const peak = (index) => {
    const half = (2 * clamp(index, 0, count - 1)) / (count - 1);
    return low + (high - low) * (half <= 1 ? half * cp : cp + (half - 1) * (1 - cp));
  };
  return Array.from({ length: count }, (_, index) => [peak(index - 1), peak(index), peak(index + 1)]);
}
