"use strict";
// What Plotly's charts share.

function plot(holder, traces, layout) {
  const font = { family: getComputedStyle(document.body).fontFamily, size: 12, color: SOFT };
  return Plotly.newPlot(
    holder,
    traces,
    { font, showlegend: false, ...layout },
    {
      responsive: true,
      displayModeBar: false,
      showTips: false,
      showAxisRangeEntryBoxes: false,
    },
  );
}

// A live chart keeps the window's width, so paper gets a copy that scales.
function putStill(holder) {
  const [back, ...layers] = Array.from(holder.querySelectorAll(".main-svg"), (layer) => layer.cloneNode(true));
  back.setAttribute("viewBox", `0 0 ${back.getAttribute("width")} ${back.getAttribute("height")}`);
  back.append(...layers.flatMap((layer) => Array.from(layer.children)));
  // Clip paths and patterns are found by id, and the originals are hidden on paper.
  for (const node of back.querySelectorAll("*")) {
    for (const attribute of node.attributes) attribute.value = attribute.value.replace(/(url\("?#)/g, "$1still-");
    if (node.id) node.id = `still-${node.id}`;
  }
  back.classList.add("still");
  holder.after(back);
}

addEventListener("beforeprint", () => document.querySelectorAll(".js-plotly-plot").forEach(putStill));
addEventListener("afterprint", () => document.querySelectorAll(".still").forEach((still) => still.remove()));
