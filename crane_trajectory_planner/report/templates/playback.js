// Moves the crane through the lift in both views. playback.py gives the poses, in m and rad.
"use strict";

let poses, duration;
const [playButton, scrub, rate, readout, fromAbove, inSpace] =
  ["play", "scrub", "rate", "readout", "from-above", "in-space"]
    .map((id) => document.getElementById(id));
// The playback starts at the slowest speed that shows the whole lift within this many seconds.
const LONGEST_PLAYBACK = 90;
// A load without a size has its slings' corners drawn this share of their length to each side.
const SLING_SPREAD = 0.25;
let playing = false;
let turningView = false;
let pendingFrame = null;
let lastFrameAt = 0;

function poseAt(time) {
  const next = Math.max(poses.time.findIndex((each) => each >= time), 0);
  const last = Math.max(next - 1, 0);
  const share = (time - poses.time[last]) / (poses.time[next] - poses.time[last] || 1);
  const between = (rows) => rows[last].map((value, i) => value + share * (rows[next][i] - value));
  const names = ["crane", "swing", "pivot", "hook", "load", "flex", "attitude"].filter((name) => name in poses);
  return Object.fromEntries(names.map((name) => [name, between(poses[name])]));
}

function loadParts({ crane: [heading], hook, load, attitude }) {
  const slingsTo = (corners) => [...corners, corners[0], ...corners.flatMap((corner) => [GAP, hook, corner])];
  if (attitude) {
    const [turn, isFree] = attitude;
    const box = poses.box.map(placing(turn, load));
    return { box, slings: slingsTo(box.slice(4)), swept: isFree ? poses.swept.map(placing(0, load)) : [GAP] };
  }
  const spread = SLING_SPREAD * Math.hypot(...load.map((value, i) => value - hook[i]));
  const corners = [[1, 1], [-1, 1], [-1, -1], [1, -1]].map(([x, y]) => [x * spread, y * spread, 0]);
  return { slings: slingsTo(corners.map(placing(heading, load))), load: [load] };
}

// Gives the points of each moving trace in crane_base, under the name in its `meta`.
function movingParts(pose) {
  const { crane: [heading, elevation], flex: [twist, pitch] = [0, 0], pivot, hook } = pose;
  // What lies ahead of the mast is the jib, which is raised about its foot.
  const raised = ([x, y, z]) => {
    if (!(x > 0)) return [x, y, z];
    const [level, rise, above] = [Math.cos(elevation), Math.sin(elevation), z - poses.jibFootHeight];
    return [x * level - above * rise, y, poses.jibFootHeight + x * rise + above * level];
  };
  // On a flexible crane, all that slews nods by a small angle about a point on the mast.
  const nodded = ([x, y, z]) =>
    (x === null || !pitch ? [x, y, z] : [x + (z - poses.nodHeight) * pitch, y, z - x * pitch]);
  return {
    jib: poses.jib.map(raised).map(nodded).map(placing(heading + twist)),
    rope: [pivot, hook],
    ...loadParts(pose),
  };
}

function moveCrane(pose) {
  const drawn = placing(poses.base[3], poses.base);
  const parts = Object.entries(movingParts(pose)).map(([name, points]) => [name, points.map(drawn)]);
  const tracesIn = (chart) => parts.map(([name]) => chart.data.findIndex((trace) => trace.meta === name));
  const [x, y, z] = [0, 1, 2].map((i) => parts.map(([, points]) => points.map((point) => point[i])));
  const frame = { data: parts.map((_, i) => ({ x: x[i], y: y[i] })), traces: tracesIn(fromAbove) };
  const atOnce = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };
  // plotly rejects a frame that the next one overtakes. That is expected.
  Plotly.animate(fromAbove, frame, atOnce).catch(() => {});
  // Redrawing would reset the camera while the reader is turning it.
  if (inSpace.data && !turningView) Plotly.restyle(inSpace, { x, y, z }, tracesIn(inSpace));
}

function describe(time, { crane: [slew, , radius, rope], swing: [radial, tangential], flex }) {
  const fixed = (value, digits) => (Number(value.toFixed(digits)) + 0).toFixed(digits);
  const degrees = (angle, digits) => `${fixed((angle * 180) / Math.PI, digits)}°`;
  const yielded = ([, , sideways, lower, stretch]) =>
    `pivot ${fixed(sideways, 3)} m sideways and ${fixed(lower, 3)} m lower · stretch ${fixed(stretch, 3)} m`;
  const index = poses.operations.findLastIndex(([start]) => start <= time);
  return [
    `${fixed(time, 1)} of ${fixed(duration, 1)} s`,
    ...(index < 0 ? [] : [`operation ${index + 1} (${poses.operations[index][1]})`]),
    `slew ${degrees(slew, 1)}`,
    `radius ${fixed(radius, 2)} m`,
    `rope ${fixed(rope, 2)} m`,
    `swing ${degrees(radial, 2)} radial, ${degrees(tangential, 2)} tangential`,
  ].join(" · ") + (flex ? `\n${yielded(flex)}` : "");
}

function markTime(chart) {
  const cursor = chart.parentElement.querySelector(".cursor");
  const area = chart.querySelector(".nsewdrag").getBBox();
  const [first, last] = chart.layout.xaxis.range;
  const share = (scrub.valueAsNumber - first) / (last - first);
  cursor.hidden = share <= 0 || share > 1;
  cursor.style.left = `${area.x + share * area.width}px`;
  cursor.style.top = `${chart.offsetTop + area.y}px`;
  cursor.style.height = `${area.height}px`;
}

function show() {
  // The slider rounds its value, which at the far end may pass the last pose.
  const time = Math.min(scrub.valueAsNumber, duration);
  const pose = poseAt(time);
  timeCharts.forEach(markTime);
  readout.textContent = describe(time, pose);
  moveCrane(pose);
}

function requestFrame() {
  pendingFrame ??= requestAnimationFrame(() => {
    pendingFrame = null;
    if (playing) advance();
    show();
  });
}

function advance() {
  const now = performance.now();
  const time = scrub.valueAsNumber + ((now - lastFrameAt) / 1000) * Number(rate.value);
  lastFrameAt = now;
  scrub.value = time;
  setPlaying(time < duration);
}

function setPlaying(wanted) {
  playing = wanted;
  playButton.textContent = playing ? "Pause" : "Play";
  if (playing) requestFrame();
}

function togglePlaying() {
  if (!playing && scrub.valueAsNumber >= duration - 1e-6) scrub.value = 0;
  lastFrameAt = performance.now();
  setPlaying(!playing);
}

pageDrawn.then(() => {
  poses = dataOf(document.getElementById("poses"));
  duration = poses.time.at(-1);
  scrub.max = duration;
  playButton.disabled = scrub.disabled = duration === 0;
  const rates = [...rate.options].map((option) => option.value);
  rate.value = rates.find((each) => duration / each <= LONGEST_PLAYBACK) ?? rates.at(-1);
  for (const chart of timeCharts) {
    chart.parentElement.append(Object.assign(document.createElement("div"), { className: "cursor" }));
    chart.on("plotly_afterplot", () => markTime(chart));
  }
  playButton.addEventListener("click", togglePlaying);
  scrub.addEventListener("input", requestFrame);
  inSpace.addEventListener("pointerdown", () => { turningView = true; }, true);
  addEventListener("pointerup", () => {
    if (turningView) requestFrame();
    turningView = false;
  }, true);
  show();
  document.body.dataset.ready = "true";
});
