"use strict";
// Starting Plotly takes longer than all else together, so what needs none of it is shown first.

// A tab in the background paints nothing, and may still be printed.
const painted = () => new Promise((done) => (document.hidden ? done() : requestAnimationFrame(() => setTimeout(done))));

async function drawPage() {
  connectControls();
  drawViews();
  drawTable();
  await painted();
  performance.mark("views");
  document.body.append(element("script", byId("plotly").textContent));
  await Promise.all([drawAxes(), drawMap()]);
  await painted();
  performance.mark("charts");
  document.body.dataset.drawn = "true";
}

drawPage();
