// Draws each chart from the JSON beside it, and zooms the charts over time together.
"use strict";

const CHART_CONFIG = {
  displaylogo: false,
  showSendToCloud: false,
  typesetMath: false,
  scrollZoom: "gl3d",
  doubleClick: "reset",
  modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d", "resetCameraDefault3d"],
};
// A point at which a line is broken off.
const GAP = [null, null, null];
const timeCharts = [...document.querySelectorAll(".over-time")];

// A WebGL canvas prints blank unless it keeps its picture, and plotly has no setting for that.
const getContext = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, settings) {
  return getContext.call(this, kind, { ...settings, preserveDrawingBuffer: true });
};

// Gives the function that turns a point about z by `angle`, and then moves it by an offset.
function placing(angle, [dx, dy, dz] = [0, 0, 0]) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return ([x, y, z]) => (x === null ? GAP : [dx + x * cos - y * sin, dy + x * sin + y * cos, dz + z]);
}

function hasWebGL() {
  return Boolean(document.createElement("canvas").getContext("webgl"));
}

async function drawChart(chart) {
  const { data, layout } = figureOf(chart);
  for (const image of layout.images ?? []) {
    image.source = paintRoofs(image, data.find(({ meta }) => meta === "heights").marker);
  }
  if (layout.scene && !hasWebGL()) {
    chart.textContent = "This view needs WebGL, which the browser does not offer.";
    return;
  }
  await Plotly.newPlot(chart, data, layout, CHART_CONFIG);
  if (layout.annotations) await placeLabels(chart);
}

function zoomTogether(leader) {
  const [first, last] = leader.layout.xaxis.range;
  for (const chart of timeCharts) {
    const [from, to] = chart.layout.xaxis.range;
    // Unlike relayout, update raises no event that would lead back here.
    if (from !== first || to !== last) Plotly.update(chart, {}, { "xaxis.range": [first, last] });
  }
}

async function drawPage() {
  await unpackData();
  for (const chart of document.querySelectorAll(".chart:not(details .chart)")) {
    await drawChart(chart);
  }
  for (const chart of timeCharts) chart.on("plotly_relayout", () => zoomTogether(chart));
  // A long lift has hundreds of fronts, so those that are folded away wait until they are opened.
  for (const group of document.querySelectorAll("details")) {
    const draw = () => group.querySelectorAll(".chart").forEach(drawChart);
    group.addEventListener("toggle", draw, { once: true });
  }
}

const pageDrawn = drawPage();
