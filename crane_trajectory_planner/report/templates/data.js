// Gives the data that stands beside each chart. A page of a day has it compressed, in one piece.
"use strict";

document.getElementById("unshared")?.remove();

const dataElements = [...document.querySelectorAll("script[type='application/json']")];
let unpackedData = null;

// Undoes what packing.py has done to a list of numbers, or to a table.
function restored(_key, value) {
  if (value?.columns) return value.columns[0].map((_, row) => value.columns.map((column) => column[row]));
  if (!value?.secondDifferences) return value;
  let [slope, whole] = [0, 0];
  return value.secondDifferences.map((difference) => {
    slope += difference;
    whole += slope;
    return whole / value.scale;
  });
}

async function unpackData() {
  const packed = document.getElementById("packed");
  if (!packed) return;
  const bytes = Uint8Array.from(atob(packed.textContent), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  unpackedData = JSON.parse(await new Response(stream).text(), restored);
}

// Each call gives a copy of its own, since plotly changes what it is given.
function dataOf(element) {
  if (!unpackedData) return JSON.parse(element.textContent);
  return structuredClone(unpackedData[dataElements.indexOf(element)]);
}

// Joins some parts of the shared site, which site.js has by their digests, into one mesh.
function meshOfParts(digests) {
  const mesh = { x: [], y: [], z: [], i: [], j: [], k: [] };
  for (const part of digests.map((digest) => SITE_PARTS[digest]).filter(Boolean)) {
    const start = mesh.x.length;
    for (const axis of "xyz") for (const value of part[axis]) mesh[axis].push(value);
    for (const corner of "ijk") for (const vertex of part[corner]) mesh[corner].push(start + vertex);
  }
  return mesh;
}

function figureOf(chart) {
  const { data, layout } = dataOf(chart.nextElementSibling);
  return { data: data.map(({ parts, ...trace }) => (parts ? { ...trace, ...meshOfParts(parts) } : trace)), layout };
}
