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
const timeCharts = [...document.querySelectorAll(".over-time")];

// A WebGL canvas prints blank unless it keeps its picture, and plotly has no setting for that.
const getContext = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, settings) {
  return getContext.call(this, kind, { ...settings, preserveDrawingBuffer: true });
};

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
