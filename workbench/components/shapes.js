// The membership shapes, drawn here because a curve must follow the pointer without asking the server.
// A browser test holds them to the engine's. Parameters are in the order of fuzzy/shapes.py.

const rise = (x, foot, top) => (x >= top ? 1 : x <= foot ? 0 : (x - foot) / (top - foot));
const smooth = (share) => (share < 0.5 ? 2 * share ** 2 : 1 - 2 * (1 - share) ** 2);
const gaussian = (x, sigma, centre) => (x === centre ? 1 : Math.exp(-0.5 * ((x - centre) / sigma) ** 2));
const sigmoid = (x, slope, centre) => 1 / (1 + Math.exp(-slope * (x - centre)));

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

// A handle says which parameter it sets, where it sits, and the parameter's value when it is dragged to x.
const position = (slot, y) => (p) => ({ slot, y, x: p[slot], value: (x) => x, isPosition: true });
const spread = (slot, centre, side, y) => (p) => ({
  slot,
  y,
  x: p[centre] + side * p[slot],
  value: (x, least) => Math.max(Math.abs(x - p[centre]), least),
});
const slope = (slot, centre) => (p) => ({
  slot,
  y: sigmoid(2, 1, 0),
  x: p[centre] + 2 / p[slot],
  value: (x, least) => 2 / (x - p[centre] || least),
});
// A bell is at 0.1 where its distance from the centre, in widths, is 3 to the power 1 / steepness.
const steepness = (side) => ([width, steep, centre]) => ({
  slot: 1,
  y: 0.1,
  x: centre + side * width * 3 ** (1 / steep),
  value: (x) => Math.log(3) / Math.log(Math.max(Math.abs(x - centre) / width, 1.02)),
});

const ONE_SIGMA = Math.exp(-0.5);
const CORNERS = [position(0, 0), position(3, 0), position(1, 1), position(2, 1)];
const SIGMOIDS = [slope(0, 1), slope(2, 3), position(1, 0.5), position(3, 0.5)];

const SHAPES = {
  triangle: {
    at: (x, [a, b, c]) => Math.min(rise(x, a, b), rise(-x, -c, -b)),
    handles: [position(0, 0), position(2, 0), position(1, 1)],
  },
  trapezoid: { at: (x, [a, b, c, d]) => Math.min(rise(x, a, b), rise(-x, -d, -c)), handles: CORNERS },
  gaussian: {
    at: (x, [sigma, centre]) => gaussian(x, sigma, centre),
    handles: [spread(0, 1, -1, ONE_SIGMA), spread(0, 1, 1, ONE_SIGMA), position(1, 1)],
  },
  gaussian2: {
    at: (x, [a, b, c, d]) => gaussian(Math.min(x, b), a, b) * gaussian(Math.max(x, d), c, d),
    handles: [spread(0, 1, -1, ONE_SIGMA), spread(2, 3, 1, ONE_SIGMA), position(1, 1), position(3, 1)],
  },
  bell: {
    at: (x, [width, steep, centre]) => (x === centre ? 1 : 1 / (1 + Math.abs((x - centre) / width) ** (2 * steep))),
    handles: [steepness(-1), steepness(1), spread(0, 2, -1, 0.5), spread(0, 2, 1, 0.5), position(2, 1)],
  },
  sigmoid: { at: (x, [a, b]) => sigmoid(x, a, b), handles: [slope(0, 1), position(1, 0.5)] },
  sigmoid_difference: { at: (x, [a, b, c, d]) => Math.abs(sigmoid(x, a, b) - sigmoid(x, c, d)), handles: SIGMOIDS },
  sigmoid_product: { at: (x, [a, b, c, d]) => sigmoid(x, a, b) * sigmoid(x, c, d), handles: SIGMOIDS },
  s: { at: (x, [a, b]) => smooth(rise(x, a, b)), handles: [position(0, 0), position(1, 1)] },
  z: { at: (x, [a, b]) => smooth(rise(-x, -b, -a)), handles: [position(1, 0), position(0, 1)] },
  pi: { at: (x, [a, b, c, d]) => smooth(rise(x, a, b)) * smooth(rise(-x, -d, -c)), handles: CORNERS },
  piecewise: { at: throughPoints },
  constant: { at: (x, [value]) => Number(x === value), handles: [position(0, 1)] },
  linear: { at: () => 0, handles: [] },
};

// The handle of a piecewise term's point also moves up and down, which sets the parameter at `degreeSlot`.
const pointHandles = (p) =>
  Array.from({ length: p.length / 2 }, (_, at) => ({ ...position(2 * at, p[2 * at + 1])(p), degreeSlot: 2 * at + 1 }));

const handlesOf = ({ shape, parameters }) =>
  shape === "piecewise" ? pointHandles(parameters) : SHAPES[shape].handles.map((handle) => handle(parameters));

// The names of a term's parameters, and the slots of those that may not decrease.
function formOf({ shape, parameters }, shapes) {
  if (shape !== "piecewise") return shapes[shape];
  const fields = parameters.map((_, slot) => `${"xy"[slot % 2]}${Math.floor(slot / 2) + 1}`);
  return { fields, ascending: pointHandles(parameters).map(({ slot }) => slot) };
}

// Points along a term's curve. Each corner is sampled on both sides, so that vertical edges stay vertical.
function outline(term, low, high, samples = 120) {
  const hair = (high - low) * 1e-7;
  const corners = handlesOf(term).flatMap(({ x }) => [x - hair, x, x + hair]);
  const even = Array.from({ length: samples + 1 }, (_, step) => low + ((high - low) * step) / samples);
  const xs = [...even, ...corners.filter((x) => x >= low && x <= high)].sort((a, b) => a - b);
  return xs.map((x) => [x, SHAPES[term.shape].at(x, term.parameters)]);
}

// The parameters of each triangle of a cp partition.
function partition(count, cp, low, high) {
  const peak = (index) => {
    const half = (2 * clamp(index, 0, count - 1)) / (count - 1);
    return low + (high - low) * (half <= 1 ? half * cp : cp + (half - 1) * (1 - cp));
  };
  return Array.from({ length: count }, (_, index) => [peak(index - 1), peak(index), peak(index + 1)]);
}
