// Scales the lift sheet for the printer, so that it fills no more than one page whatever it says.
"use strict";

// The printed width and height of an A4 page within its margins, in CSS pixels, less 1% for rounding.
const [PAPER_WIDTH, PAPER_HEIGHT] = [186, 273].map((millimetres) => (0.99 * millimetres * 96) / 25.4);

function fitSheet() {
  const sheet = document.getElementById("sheet");
  if (!sheet) return;
  const scale = Math.min(PAPER_WIDTH / sheet.offsetWidth, PAPER_HEIGHT / sheet.offsetHeight);
  // Small type breaks into lines a little differently, so the sheet keeps some room below it.
  sheet.style.setProperty("--paper-scale", scale * 0.98);
}

fitSheet();
pageDrawn.then(fitSheet);
