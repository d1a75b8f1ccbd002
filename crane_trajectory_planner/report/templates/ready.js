// Marks a page without a player as drawn.
"use strict";

pageDrawn.then(() => {
  document.body.dataset.ready = "true";
});
