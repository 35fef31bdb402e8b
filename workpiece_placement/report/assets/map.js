"use strict";
// The best margin at each position, from above. Viridis runs from dark to light, so any eye can order it.

function drawMap() {
  if (!job.map) return undefined;
  const { x, y, margin, yaw, robot, chosen, runnersUp } = job.map;
  const holder = byId("map-plot"),
    narrow = holder.clientWidth < 560;
  const grid = (values) => y.map((_, row) => Array.from(values.subarray(row * x.length, (row + 1) * x.length)));
  const pitch = (values) => (values.at(-1) - values[0]) / (values.length - 1) || 0;
  // An axis that the bounds fix has one value, and is drawn as a strip.
  const edges = (values) => {
    const width = pitch(values) || 4 * Math.max(pitch(x), pitch(y));
    return [...values.map((value) => value - width / 2), values.at(-1) + width / 2];
  };
  const marks = (name, places, marker, more) => ({
    name,
    x: column(places, 0),
    y: column(places, 1),
    mode: "markers",
    hoverinfo: "skip",
    marker: { color: "#fff", line: { color: INK, width: 1.5 }, ...marker },
    ...more,
  });
  const [xEdges, yEdges] = [edges(x), edges(y)];
  const near = (value, ends) => Math.abs(value - clamp(value, ends[0], ends.at(-1))) <= 1.5 * (ends.at(-1) - ends[0]);
  const traces = [
    {
      type: "heatmap",
      x: xEdges,
      y: yEdges,
      z: grid(margin),
      customdata: grid(yaw),
      colorscale: "Viridis",
      hoverongaps: false,
      hovertemplate: "X %{x:.0f} mm, Y %{y:.0f} mm<br>margin %{z:.1f}° at yaw %{customdata:.0f}°<extra></extra>",
      colorbar: { title: { text: "Margin" }, ticksuffix: "°", thickness: narrow ? 10 : 16, len: 0.8, outlinewidth: 0 },
    },
    near(robot[0], xEdges) &&
      near(robot[1], yEdges) &&
      marks("robot", [robot], { size: 15, symbol: "square", color: INK, line: { color: "#fff", width: 1.5 } }),
    marks(
      "runners-up",
      runnersUp,
      { size: 17 },
      {
        mode: "markers+text",
        text: runnersUp.map((_, n) => n + 1),
        textfont: { color: INK, size: 10 },
      },
    ),
    marks(answer.code.some(Boolean) ? "this attempt" : "this placement", [chosen], { size: 19, symbol: "star" }),
  ];
  const axis = (text, values) => ({
    title: { text, standoff: 6 },
    tickformat: ".1~f",
    tickvals: values.length === 1 ? values : undefined,
    zeroline: false,
    gridcolor: GRID,
    fixedrange: true,
    constrain: "domain",
  });
  return plot(holder, traces.filter(Boolean), {
    margin: { l: 58, r: 0, t: 30, b: 44 },
    showlegend: true,
    legend: {
      orientation: "h",
      x: 0.5,
      xanchor: "center",
      y: 1,
      yanchor: "bottom",
      itemclick: false,
      itemdoubleclick: false,
    },
    hoverlabel: { bgcolor: INK },
    xaxis: axis("X (mm)", x),
    yaxis: { ...axis("Y (mm)", y), scaleanchor: "x" },
    shapes: [
      {
        type: "rect",
        layer: "below",
        x0: xEdges[0],
        x1: xEdges.at(-1),
        y0: yEdges[0],
        y1: yEdges.at(-1),
        fillcolor: "#e3e7eb",
        line: { width: 0 },
      },
    ],
  });
}
