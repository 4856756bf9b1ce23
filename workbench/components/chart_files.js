// A drawn Plotly figure as files: the picture as SVG, and its numbers as CSV.

const LARGEST_NUDGE = 0.45; // how far a point may stand beside the row or column that it belongs to

// Undoes `plot_text`, and drops Plotly's own markup.
function plainText(text) {
  const marks = { "&lt;": "<", "&gt;": ">", "&#37;": "%", "&#36;": "$", "&amp;": "&" };
  const bare = String(text ?? "").replaceAll("<br>", " ").replace(/<[^>]*>/g, "");
  return bare.replace(/&(lt|gt|#37|#36|amp);/g, (mark) => marks[mark]).trim();
}

// As `csv_text` in data/tables/rows.py: no text can pass for a formula.
function csvText(rows) {
  const cell = (value) => {
    if (typeof value !== "string") return value == null || Number.isNaN(value) ? "" : String(value);
    const guarded = /^\s*'*[=+\-@]/.test(value) ? `'${value}` : value;
    return /[",\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
  };
  return rows.map((row) => `${row.map(cell).join(",")}\n`).join("");
}

// A heading, and a row for each point or cell. A figure whose coordinates are not its numbers brings its own.
function numbersOf(plot) {
  if (plot.layout.meta?.numbers) return plot.layout.meta.numbers;
  const records = plot._fullData.flatMap((trace) => {
    if (!trace.visible) return [];
    const series = plot.data[trace.index].name;
    const read = isList(trace.z?.[0]) ? cellsOf : pointsOf;
    return read(trace, axesOf(plot, trace)).map((fields) => record([["series", series], ...fields]));
  });
  for (const { name, x0, x1, y0, y1, xref, yref } of plot._fullLayout.shapes) {
    if (!name || (x0 !== x1 && y0 !== y1)) continue;
    const { x, y } = axesOf(plot, { xaxis: xref.split(" ")[0], yaxis: yref.split(" ")[0] });
    records.push(record([["series", name], x0 === x1 ? [x.title, x0] : [y.title, y0]]));
  }
  const headings = new Set(records.some((each) => each.has("series")) ? ["series"] : []);
  for (const each of records) for (const heading of each.keys()) headings.add(heading);
  return [[...headings], ...records.map((each) => [...headings].map((heading) => each.get(heading)))];
}

const isList = (value) => Array.isArray(value) || ArrayBuffer.isView(value);
const item = (list, at) => (list instanceof Float32Array ? Number(list[at].toPrecision(7)) : isList(list) ? list[at] : null);

function record(fields) {
  const found = new Map();
  for (let [heading, value] of fields) {
    while (found.has(heading)) heading += " (2)";
    if (value != null && value !== "") found.set(heading, typeof value === "string" ? plainText(value) : value);
  }
  return found;
}

function axesOf(plot, trace) {
  const layout = plot._fullLayout;
  const unset = /^Click to enter/;
  const axis = (letter) => {
    const given = trace.scene ? layout[trace.scene][`${letter}axis`] : layout[trace[`${letter}axis`]?.replace(letter, `${letter}axis`)];
    const bar = letter === "z" && (trace.colorbar ?? layout.coloraxis?.colorbar);
    const title = [given, bar].map((each) => each?.title?.text).find((text) => text && !unset.test(text));
    const labelled = given?.type === "linear" && given.tickvals && given.ticktext;
    const nearest = (value) => given.tickvals.findIndex((tick) => Math.abs(tick - value) <= LARGEST_NUDGE);
    return { title: plainText(title ?? letter), label: (value) => (labelled ? given.ticktext[nearest(value)] : null) };
  };
  return { x: axis("x"), y: axis("y"), z: axis("z") };
}

function pointsOf(trace, axes) {
  const letters = ["x", "y", "z"].filter((letter) => isList(trace[letter]));
  const fields = (letter, at) => {
    const [value, { title, label }, error] = [item(trace[letter], at), axes[letter], trace[`error_${letter}`]];
    const [above, below] = error?.visible ? [item(error.array, at), item(error.arrayminus ?? error.array, at)] : [];
    const bars = above == null ? [] : [[`${title}: bar from`, value - below], [`${title}: bar to`, value + above]];
    return [[title, value], [`${title}: label`, label(value)], ...bars];
  };
  const isDrawn = (at) => letters.every((letter) => trace[letter][at] != null && !Number.isNaN(trace[letter][at]));
  const places = Array.from(trace[letters[0]] ?? [], (_, at) => at).filter(isDrawn);
  return places.map((at) => [
    ...letters.flatMap((letter) => fields(letter, at)),
    ["base", item(trace.base, at)],
    ["colour", typeof trace.marker?.color?.[at] === "number" ? item(trace.marker.color, at) : null],
    ["note", [item(trace.text, at) ?? item(trace.customdata, at)].flatMap((note) => (isList(note) ? [...note].join(" ") : [note]))[0]],
  ]);
}

function cellsOf(trace, { x, y, z }) {
  // Where colours follow a logarithm, the hover label has the number.
  const hover = String(trace.hovertemplate);
  const isCustom = typeof trace.customdata?.[0]?.[0] === "number" && hover.includes("%{customdata") && !hover.includes("%{z");
  const place = (list, at) => (!isList(list) ? at : isList(list[0]) ? list.map((level) => level[at]).join(", ") : item(list, at));
  return Array.from(isCustom ? trace.customdata : trace.z).flatMap((line, row) =>
    Array.from(line, (_, column) => [
      [x.title, place(trace.x, column)],
      [y.title, place(trace.y, row)],
      [z.title, item(line, column)],
      ["note", isList(trace.text) ? item(trace.text[row], column) : null],
    ]),
  );
}

function saveFile(name, content, type) {
  const href = URL.createObjectURL(new Blob([content], { type }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
