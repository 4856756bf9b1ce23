// A Plotly figure that is updated in place, so that it keeps its camera, and that reports clicks on any trace.

function loadPlotly(address) {
  return (window.workbenchPlotly ??= new Promise((resolve, reject) => {
    const script = html("script", { src: address, onload: () => resolve(window.Plotly), onerror: reject });
    document.head.append(script);
  }));
}

const CLICK_SLACK_PX = 4;
const SMALL_SCREEN_PX = 760;
const ON_PAPER = { font: "Helvetica, Arial, sans-serif", "text-color": "#000000", "border-color": "#d9dee6" };

class Chart extends View {
  constructor(parent) {
    super(parent.appendChild(html("div", { class: "chart-frame" })), "chart");
    const button = (suffix, label, save) => html("button", { "aria-label": label, title: label, onclick: save }, suffix);
    this.files = html(
      "div",
      { class: "chart-files" },
      button("↓ svg", "Picture as .svg", () => this.savePicture()),
      button("↓ csv", "Numbers as .csv", () => this.saveNumbers()),
    );
    this.root.after(this.files);
    new ResizeObserver(() => this.root.clientWidth !== this.width && this.draw()).observe(this.root);
    // A theme switch reaches the page as new CSS variables, with no new data.
    this.root.style.cssText = "color: var(--st-text-color); transition: color 1ms";
    this.root.addEventListener("transitionend", (event) => event.target === this.root && this.draw());
    // In 3D, Plotly reports a "click" on every frame while the button is down, also when turning the scene.
    this.root.addEventListener("pointerdown", (event) => (this.pressed = event), true);
    this.root.addEventListener("pointerup", (event) => this.releaseInScene(event), true);
  }

  receive(data) {
    const [figure, height] = [this.data?.figure, this.height];
    this.data = data;
    const spare = data.grows ? clamp(innerHeight - SMALL_SCREEN_PX, 0, 260) : 0;
    this.height = data.height + spare;
    this.root.style.height = `${this.height}px`;
    this.files.style.opacity = data.forDownload ? 1 : "";
    build(this.root, { role: "img", "aria-label": data.description }, []);
    if (data.figure !== figure || this.height !== height) this.draw();
  }

  async draw() {
    if (!this.data) return;
    const turn = (this.turn = {});
    this.root.ariaBusy = "true";
    try {
      await this.plot();
    } finally {
      if (this.turn === turn) this.root.ariaBusy = "false";
    }
  }

  async plot() {
    const Plotly = await loadPlotly(this.data.library);
    if (!this.root.clientWidth) return;
    this.width = this.root.clientWidth;
    const { data, layout } = JSON.parse(this.data.figure);
    const camera = this.root._fullLayout?.scene?._scene?.getCamera();
    this.camera = camera ?? this.camera;
    if (layout.scene && this.camera) layout.scene.camera = this.camera;
    this.inScene = Boolean(layout.scene);
    const themed = { ...layout, width: this.width, height: this.height, template: this.template(layout.template) };
    await Plotly.react(this.root, data, themed, this.data.toolbar);
    (this.handles ??= new Handles(this)).place(layout.meta?.handles);
    this.root.dataset.drawn = Number(this.root.dataset.drawn ?? 0) + 1;
    if (this.listening) return;
    this.listening = true;
    this.root.on("plotly_click", ({ points }) => this.inScene || this.pick(points[0]));
    this.root.on("plotly_hover", ({ points }) => (this.hovered = points[0]));
    this.root.on("plotly_unhover", () => (this.hovered = null));
  }

  releaseInScene({ clientX, clientY }) {
    if (!this.inScene || !this.pressed || !this.hovered) return;
    const moved = Math.hypot(clientX - this.pressed.clientX, clientY - this.pressed.clientY);
    if (moved <= CLICK_SLACK_PX) this.pick(this.hovered);
  }

  pick({ x, y }) {
    if (this.data.clickable) this.send({ x, y });
  }

  // Dark on white whatever the theme, since it is meant for paper.
  async savePicture() {
    if (!this.root.dataset.drawn) return;
    const { data, layout } = JSON.parse(this.data.figure);
    const template = this.template(layout.template, ON_PAPER);
    const seen = { ...this.root.layout, template, paper_bgcolor: "#ffffff" }; // with the user's zoom
    if (seen.scene) seen.scene = { ...seen.scene, camera: this.root._fullLayout.scene._scene?.getCamera() };
    data.forEach((trace, at) => (trace.visible = this.root.data[at]?.visible));
    const options = { format: "svg", width: this.width, height: this.height, imageDataOnly: true };
    const Plotly = await loadPlotly(this.data.library);
    saveFile(this.fileName(".svg"), await Plotly.toImage({ data, layout: seen }, options), "image/svg+xml");
  }

  saveNumbers() {
    // The mark at the start tells a spreadsheet that this is UTF-8.
    if (this.root.dataset.drawn) saveFile(this.fileName(".csv"), `\ufeff${csvText(numbersOf(this.root))}`, "text/csv");
  }

  fileName(suffix) {
    const words = this.data.description.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["plot"];
    return words.join("-").slice(0, 60) + suffix;
  }

  template(given, tokens) {
    const style = getComputedStyle(this.root);
    const token = (name) => tokens?.[name] ?? style.getPropertyValue(`--st-${name}`).trim();
    const line = token("border-color");
    const axis = { gridcolor: line, linecolor: line, zerolinecolor: line };
    const wall = { ...axis, showbackground: false };
    return {
      layout: {
        ...given?.layout,
        font: { family: token("font"), color: token("text-color"), size: 12 },
        paper_bgcolor: "rgba(0,0,0,0)",
        plot_bgcolor: "rgba(0,0,0,0)",
        hoverlabel: { bgcolor: token("background-color"), bordercolor: line, font: { color: token("text-color") } },
        modebar: { bgcolor: token("background-color"), color: token("gray-color"), activecolor: token("primary-color") },
        xaxis: axis,
        yaxis: axis,
        scene: { xaxis: wall, yaxis: wall, zaxis: wall },
      },
    };
  }
}

export default (component) => Chart.update(component);
