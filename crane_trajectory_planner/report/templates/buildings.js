// Paints the buildings into the view from above, from the triangles of the view in 3D.
// One image redraws at once during playback, as tens of thousands of SVG polygons would not.
"use strict";

// The image's longer side in pixels, which stays sharp when the view is enlarged four times.
const ROOF_PIXELS = 2048;

// Gives the triangles of all buildings, from the lowest top to the highest.
function trianglesByHeight() {
  const meshes = figureOf(document.getElementById("in-space")).data.filter(({ meta }) => meta === "building");
  return meshes.flatMap(({ x, y, z, i, j, k }) => i.map((_, face) => {
    const corners = [i[face], j[face], k[face]];
    return { corners: corners.map((at) => [x[at], y[at]]), top: Math.max(...corners.map((at) => z[at])) };
  })).sort((one, other) => one.top - other.top);
}

function shadeAt(height, { cmin, cmax, colorscale }) {
  const [low, high] = colorscale.map(([, hex]) => hex.match(/\w\w/g).map((digits) => parseInt(digits, 16)));
  const share = (height - cmin) / (cmax - cmin);
  return `rgb(${low.map((value, i) => Math.round(value + share * (high[i] - value)))})`;
}

// Gives the picture for `image`, one of a layout's images, in the shades of the colour bar `key`.
function paintRoofs({ x: west, y: north, sizex, sizey }, key) {
  const scale = ROOF_PIXELS / Math.max(sizex, sizey);
  const [width, height] = [sizex, sizey].map((size) => Math.ceil(scale * size));
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const pen = canvas.getContext("2d", { willReadFrequently: true });
  pen.lineJoin = "bevel";
  for (const { corners, top } of trianglesByHeight()) {
    pen.fillStyle = pen.strokeStyle = shadeAt(top, key);
    pen.beginPath();
    for (const [x, y] of corners) pen.lineTo(((x - west) / sizex) * width, ((north - y) / sizey) * height);
    pen.closePath();
    pen.fill();
    // An upright triangle has no area from above, and shows only by its edge.
    pen.stroke();
  }
  return canvas.toDataURL();
}
