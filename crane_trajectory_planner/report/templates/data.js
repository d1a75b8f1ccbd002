// Gives the data that stands beside each chart. A page of a day has it compressed, in one piece.
"use strict";

document.getElementById("unshared")?.remove();

const dataElements = [...document.querySelectorAll("script[type='application/json']")];
let unpackedData = null;

async function unpackData() {
  const packed = document.getElementById("packed");
  if (!packed) return;
  const bytes = Uint8Array.from(atob(packed.textContent), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  unpackedData = await new Response(stream).json();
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
