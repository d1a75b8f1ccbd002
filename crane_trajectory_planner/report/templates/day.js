// Grows the building as the slider passes the day's lifts, and labels the timeline.
"use strict";

const [slider, stepReadout, siteView] = ["step", "step-readout", "site"].map((id) => document.getElementById(id));

// A label that is wider than its lift's bar would run into the next one. Its tooltip remains.
for (const label of document.querySelectorAll(".timeline .name")) {
  label.hidden = label.scrollWidth > label.parentElement.clientWidth;
}

// Gives the digests of the loads that stand after so many lifts, but for the last one's own.
function standingAfter(lifts, count) {
  const moved = new Set(lifts.slice(0, count).map(({ source }) => source));
  return lifts.slice(0, Math.max(count - 1, 0)).filter(({ row }) => !moved.has(row)).map(({ part }) => part);
}

function describeStep(lift) {
  stepReadout.replaceChildren(lift ? `${lift.when} ` : "Before the first lift");
  if (!lift) return;
  const name = document.createElement(lift.link ? "a" : "span");
  Object.assign(name, { textContent: lift.id }, lift.link && { href: lift.link });
  stepReadout.append(name, ` ${lift.description}`);
}

async function showStep({ lifts, jib, base: [mastX, mastY, mastZ, yaw] }) {
  const count = slider.valueAsNumber;
  const lift = lifts[count - 1];
  describeStep(lift);
  if (!siteView.data) return;
  const asLine = (points) => Object.fromEntries([..."xyz"].map((axis, i) => [axis, points.map((point) => point[i])]));
  const end = lift?.track.at(-1);
  const turn = end ? Math.atan2(end[1] - mastY, end[0] - mastX) : yaw;
  const parts = {
    standing: meshOfParts(standingAfter(lifts, count)),
    latest: meshOfParts(lift ? [lift.part] : []),
    track: asLine(lift?.track ?? []),
    jib: asLine(jib.map(placing(turn, [mastX, mastY, mastZ]))),
  };
  const data = siteView.data.map((trace) => ({ ...trace, ...parts[trace.meta] }));
  await Plotly.react(siteView, data, siteView.layout, CHART_CONFIG);
}

pageDrawn.then(async () => {
  const steps = dataOf(document.getElementById("steps"));
  slider.addEventListener("input", () => showStep(steps));
  slider.disabled = steps.lifts.length === 0;
  await showStep(steps);
  document.body.dataset.ready = "true";
});
