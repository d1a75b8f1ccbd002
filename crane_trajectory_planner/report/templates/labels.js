// Moves the labels of a view from above until they lie within it, and clear of each other.
// Only the browser knows how large a text is, so the pages cannot be written that way.
"use strict";

// In pixels: the least gap between two labels, and the step in which one is moved.
const LABEL_GAP = 3;
const LABEL_STEP = 6;
// A label that would have to move further than this from its object is left out.
const LABEL_REACH = 66;

// All moves within reach, the shortest first.
const LABEL_MOVES = (() => {
  const steps = Array.from({ length: (2 * LABEL_REACH) / LABEL_STEP + 1 }, (_, i) => i * LABEL_STEP - LABEL_REACH);
  return steps.flatMap((x) => steps.map((y) => [x, y])).sort((a, b) => Math.hypot(...a) - Math.hypot(...b));
})();

function areApart(one, other) {
  const apartIn = (low, high) => one[low] >= other[high] + LABEL_GAP || other[low] >= one[high] + LABEL_GAP;
  return apartIn("left", "right") || apartIn("top", "bottom");
}

// Gives the nearest place for a label's box that is within `view` and clear of those `taken`.
function freePlace({ left, top, width, height }, view, taken) {
  const within = (value, low, high) => Math.max(low + LABEL_GAP, Math.min(value, high - LABEL_GAP));
  return LABEL_MOVES
    .map(([x, y]) => [within(left + x, view.left, view.right - width), within(top + y, view.top, view.bottom - height)])
    .map(([x, y]) => new DOMRect(x, y, width, height))
    .find((place) => taken.every((other) => areApart(place, other)));
}

// The last labels name the lift's ends, so they choose their places first.
async function placeLabels(chart) {
  const view = chart.querySelector(".nsewdrag").getBoundingClientRect();
  const [taken, changes] = [[], {}];
  for (const drawn of [...chart.querySelectorAll(".annotation")].reverse()) {
    const box = drawn.querySelector(".annotation-text-g")?.getBoundingClientRect();
    if (!box?.width) continue;
    const { index } = drawn.dataset;
    const { xshift = 0, yshift = 0 } = chart.layout.annotations[index];
    const place = freePlace(box, view, taken);
    changes[`annotations[${index}].visible`] = Boolean(place);
    if (!place) continue;
    taken.push(place);
    changes[`annotations[${index}].xshift`] = xshift + place.left - box.left;
    changes[`annotations[${index}].yshift`] = yshift - (place.top - box.top);
  }
  await Plotly.relayout(chart, changes);
}
