// Draws a figure with Plotly.react, keeping whatever the user has zoomed or panned to.

const CLICK_SLOP = 5; // pixels that the pointer may move in a click
const LINK_REACH = 14; // pixels from a link within which a click picks it
const WHEEL_REST = 400; // milliseconds after a wheel turn before redrawing resumes
const REST = 3; // times as long as a drawing took, before the next
const LONGEST_REST = 1500; // milliseconds
const LABEL_GAP = { x: 10, y: 9 };

function loadPlotly() {
  window.wdmPlotly ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = "wdmsim-plotly.js";
    script.onload = () => resolve(window.Plotly);
    script.onerror = (error) => {
      window.wdmPlotly = undefined;
      reject(error);
    };
    document.head.append(script);
  });
  return window.wdmPlotly;
}

function distanceToSegment([x, y], [x0, y0], [x1, y1]) {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const along = ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1);
  const share = Math.max(0, Math.min(1, along));
  return Math.hypot(x - x0 - share * dx, y - y0 - share * dy);
}

// Plotly places panels by shares of the height, while their titles need a fixed room.
function stackPanels(layout) {
  const axes = Object.keys(layout).filter((key) => key.startsWith("yaxis"));
  const room = layout.meta.headroom / (layout.height - layout.margin.t - layout.margin.b);
  axes.forEach((axis, index) => {
    const [floor, top] = [index + 1, index].map((n) => 1 - n / axes.length);
    layout[axis].domain = [floor, Math.max(top - (index ? room : 0.75 * room), floor + 0.01)];
  });
}

class Chart {
  constructor(parent) {
    this.frame = parent.appendChild(document.createElement("div"));
    this.frame.className = "wdm-chart";
    this.plot = this.frame.appendChild(document.createElement("div"));
    this.reset = this.frame.appendChild(document.createElement("button"));
    Object.assign(this.reset, { textContent: "Show all", hidden: true });
    this.reset.onclick = () => this.resetView();
    [this.ranges, this.restUntil] = [{}, 0];
    this.plot.addEventListener("pointerenter", () => this.draw());
    this.plot.addEventListener("pointerdown", (event) => this.press(event), true);
    this.plot.addEventListener("wheel", () => this.turnWheel(), { capture: true, passive: true });
    this.resizes = new ResizeObserver(() => this.draw());
    this.resizes.observe(this.frame);
    // Streamlit tells a component nothing when the theme changes.
    this.themeWatch = setInterval(() => (this.frame.isConnected ? this.drawSoon() : this.close()), 1000);
  }

  show(data, report) {
    Object.assign(this, { data, report });
    this.frame.style.height = data.height;
    if (data.underlay) this.underlay ??= new Underlay(this.plot);
    this.drawSoon();
  }

  close() {
    clearInterval(this.themeWatch);
    this.resizes.disconnect();
    window.Plotly?.purge(this.plot);
    this.frame.remove();
  }

  // The page's words and controls go first. On a busy computer, figures then skip refreshes.
  drawSoon() {
    this.due ??= setTimeout(async () => {
      await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
      const began = performance.now();
      this.due = undefined;
      await this.draw();
      const ended = performance.now();
      this.restUntil = Math.max(this.restUntil, ended + Math.min(REST * (ended - began), LONGEST_REST));
    }, this.restUntil - performance.now());
  }

  async draw() {
    const Plotly = await loadPlotly();
    const { clientWidth: width, clientHeight: height } = this.frame;
    if (this.pressed || this.wheeling || this.drawing || !width) return;
    const style = getComputedStyle(this.frame);
    const hovered = Boolean(this.underlay) && this.plot.matches(":hover");
    const state = [width, height, style.color, hovered, this.data.figure].join();
    if (state === this.drawn) return;
    const { data, layout } = JSON.parse(this.data.figure);
    this.dress(Object.assign(layout, { width, height }), style);
    const traces = this.underlay?.takeFrom(data) ?? data;
    // Tooltips can wait for the pointer. Without them, a refresh seldom leaves Plotly any work.
    const omit = (key, value) => (key === "hovertext" && !hovered ? undefined : value);
    const work = this.underlay ? JSON.stringify([traces, layout], omit) : state;
    [this.drawn, this.drawing] = [state, true];
    try {
      if (work !== this.plotted) await this.react(Plotly, traces, layout);
    } finally {
      [this.plotted, this.drawing] = [work, false];
    }
    this.underlay?.paint();
    this.frame.dataset.draws = Number(this.frame.dataset.draws ?? 0) + 1;
  }

  async react(Plotly, traces, layout) {
    const config = {
      displayModeBar: false,
      showSendToCloud: false,
      showTips: false,
      doubleClick: false,
      showAxisDragHandles: false,
      scrollZoom: Boolean(layout.meta?.links),
    };
    const first = !this.plot.layout;
    await Plotly.react(this.plot, traces, layout, config);
    if (first) {
      this.plot.on("plotly_relayouting", () => this.underlay?.paint());
      this.plot.on("plotly_relayout", (change) => this.keepView(change));
      this.plot.on("plotly_doubleclick", () => this.resetView());
    }
    this.thinLabels();
    this.restoreHover();
  }

  dress(layout, style) {
    const size = parseFloat(style.fontSize) - 2;
    const font = { color: style.color, family: style.fontFamily, size };
    const bgcolor = style.getPropertyValue("--st-background-color");
    layout.font = { ...font, ...layout.font };
    layout.hoverlabel = { bgcolor, bordercolor: "#8391a3", font, ...layout.hoverlabel };
    if (layout.meta?.headroom) stackPanels(layout);
    // Another network is another map, on which the old view means nothing.
    const extent = layout.meta?.links && String([layout.xaxis.range, layout.yaxis.range]);
    if (extent !== this.extent) [this.extent, this.ranges] = [extent, {}];
    for (const [axis, range] of Object.entries(this.ranges)) {
      layout[axis] = { ...layout[axis], range: [...range], autorange: false };
    }
    this.reset.hidden = !Object.keys(this.ranges).length;
  }

  keepView(change) {
    for (const key of Object.keys(change)) {
      const axis = key.match(/^([xy]axis\d*)\.range/)?.[1];
      if (axis) this.ranges[axis] = [...this.plot.layout[axis].range];
    }
    this.reset.hidden = !Object.keys(this.ranges).length;
    this.underlay?.paint();
    this.thinLabels();
  }

  resetView() {
    [this.ranges, this.drawn, this.plotted] = [{}];
    this.draw();
  }

  turnWheel() {
    if (!this.extent) return;
    clearTimeout(this.wheeling);
    this.wheeling = setTimeout(() => {
      this.wheeling = undefined;
      this.draw();
    }, WHEEL_REST);
  }

  // A redraw in mid-drag would snap the view back, and Plotly's own click misses thin lines.
  press(down) {
    this.pressed = true;
    const listening = new AbortController();
    const release = (up) => {
      listening.abort();
      const moved = Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY);
      if (up.type === "pointerup" && moved <= CLICK_SLOP && this.data.clickable) {
        this.report("click", { link: this.linkAt(up), at: up.timeStamp });
      }
      setTimeout(() => {
        this.pressed = false;
        this.draw();
      }, 100);
    };
    for (const type of ["pointerup", "pointercancel"]) {
      window.addEventListener(type, release, { capture: true, signal: listening.signal });
    }
  }

  linkAt({ clientX, clientY }) {
    const { xaxis, yaxis, meta } = this.plot._fullLayout;
    const box = this.plot.getBoundingClientRect();
    const point = [clientX - box.left - xaxis._offset, clientY - box.top - yaxis._offset];
    let [nearest, least] = [null, LINK_REACH];
    meta.links.forEach((straight, link) => {
      const xy = meta.courses?.[link] ?? straight;
      const at = (i) => [xaxis.l2p(xy[i]), yaxis.l2p(xy[i + 1])];
      for (let i = 2; i < xy.length; i += 2) {
        const distance = distanceToSegment(point, at(i - 2), at(i));
        if (distance < least) [nearest, least] = [link, distance];
      }
    });
    return nearest;
  }

  // Labels come most important first. Zooming in makes room for more of them.
  thinLabels() {
    if (!this.extent) return;
    const labels = [...this.plot.querySelectorAll(".textpoint")];
    const boxes = labels.map((label) => label.getBoundingClientRect());
    const edge = this.plot.getBoundingClientRect();
    const room = labels.length > 20 ? 1.6 : 0.1;
    const [x, y] = [LABEL_GAP.x * room, LABEL_GAP.y * room];
    const shown = [];
    boxes.forEach((a, index) => {
      const apart = (b) =>
        a.left > b.right + x || b.left > a.right + x || a.top > b.bottom + y || b.top > a.bottom + y;
      const fits = a.left >= edge.left && a.right <= edge.right && a.top >= edge.top;
      const visible = fits && shown.every(apart);
      labels[index].style.visibility = visible ? "" : "hidden";
      if (visible) shown.push(a);
    });
  }

  // Redrawing drops the tooltip under a pointer that is at rest.
  restoreHover() {
    this.plot.onmousemove ??= ({ clientX, clientY }) => (this.pointer = { clientX, clientY });
    if (!this.pointer || !this.plot.matches(":hover")) return;
    const target = document.elementFromPoint(this.pointer.clientX, this.pointer.clientY);
    target?.dispatchEvent(new MouseEvent("mousemove", { ...this.pointer, bubbles: true }));
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  if (!parentElement.wdmChart?.frame.parentNode) parentElement.wdmChart = new Chart(parentElement);
  parentElement.wdmChart.show(data, setTriggerValue);
}
