// Paints a map's lines and marks on a canvas beneath Plotly, which is slow with so many traces.

const DASHES = { dot: [3, 3], "3px,3px": [3, 3] };

class Underlay {
  constructor(plot) {
    this.plot = plot;
    this.canvas = plot.insertAdjacentElement("beforebegin", document.createElement("canvas"));
    this.traces = [];
  }

  // Keep the traces that need no text and no tooltip. Return the others, and the legend's entries.
  takeFrom(traces) {
    const plain = (trace) => trace.hoverinfo === "skip" && !trace.text;
    this.traces = traces.filter(plain);
    return traces
      .filter((trace) => !plain(trace) || trace.showlegend)
      .map((trace) => (plain(trace) ? { ...trace, x: [null], y: [null] } : trace));
  }

  paint() {
    const { width, height, xaxis, yaxis } = this.plot._fullLayout;
    const sharpness = window.devicePixelRatio;
    Object.assign(this.canvas, { width: width * sharpness, height: height * sharpness });
    const pen = this.canvas.getContext("2d");
    pen.scale(sharpness, sharpness);
    pen.rect(xaxis._offset, yaxis._offset, xaxis._length, yaxis._length);
    pen.clip();
    // In mid-drag only an axis's range is up to date.
    const share = ({ range: [from, to] }, value) => (value - from) / (to - from);
    const across = (x) => xaxis._offset + xaxis._length * share(xaxis, x);
    const down = (y) => yaxis._offset + yaxis._length * (1 - share(yaxis, y));
    for (const { x, y, line, marker } of this.traces) {
      const points = x.map((value, index) => (value === null ? null : [across(value), down(y[index])]));
      pen.save();
      if (line) paintLine(pen, points, line);
      else points.filter(Boolean).forEach((point) => paintMarker(pen, point, marker));
      pen.restore();
    }
  }
}

function paintLine(pen, points, { color, width, dash }) {
  Object.assign(pen, { strokeStyle: color, lineWidth: width, miterLimit: 2 });
  pen.setLineDash(DASHES[dash] ?? []);
  pen.beginPath();
  points.forEach((point, index) => point && (points[index - 1] ? pen.lineTo(...point) : pen.moveTo(...point)));
  pen.stroke();
}

function paintMarker(pen, [x, y], { symbol, size, color, line }) {
  if (symbol === "x") {
    const arm = 0.42 * size;
    const cross = [[x - arm, y - arm], [x + arm, y + arm], null, [x - arm, y + arm], [x + arm, y - arm]];
    return paintLine(pen, cross, { color, width: 0.34 * size });
  }
  pen.beginPath();
  pen.arc(x, y, size / 2, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: color, strokeStyle: line?.color, lineWidth: line?.width });
  pen.fill();
  if (line) pen.stroke();
}
