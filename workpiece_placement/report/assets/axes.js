"use strict";
// Each axis against its limits, and the margin, along the job. The horizontal axis counts steps from 1.

const MOST_BUCKETS = 300;
const MOST_MARKED = 150; // steps that still get a dot each

// Each bucket's least and greatest, so that thinning a curve never hides how near a limit it comes.
function extremes(steps, valueAt, buckets) {
  const size = Math.ceil(steps.length / buckets);
  if (size <= 2) return steps;
  const kept = [];
  for (let first = 0; first < steps.length; first += size) {
    let least = steps[first],
      most = least;
    for (const step of steps.slice(first, first + size)) {
      if (valueAt(step) < valueAt(least)) least = step;
      if (valueAt(step) > valueAt(most)) most = step;
    }
    kept.push(...new Set([Math.min(least, most), Math.max(least, most)]));
  }
  return kept;
}

function chartRows() {
  const axes = job.limits.map((limits, axis) => ({
    name: `A${axis + 1}`,
    limits,
    valueAt: (step) => answer.joints[6 * step + axis],
  }));
  const margin = { name: "Margin", limits: [job.minMargin, null], valueAt: (step) => answer.margin[step] };
  return [...axes, margin].map((row, n) => {
    const values = extremes(range(stepCount), row.valueAt, 1).map(row.valueAt);
    const limits = row.limits ?? [null, null],
      known = limits.filter((limit) => limit !== null);
    const low = Math.min(...values, ...known),
      high = Math.max(...values, ...known),
      pad = 0.14 * (high - low) || 1;
    const spare = Math.min(Math.min(...values) - limits[0], limits[1] - Math.max(...values));
    let note = row.limits ? `${fixed(Math.abs(spare), 1)}° ${spare < 0 ? "past its limit" : "to spare"}` : "no limits";
    if (row === margin) note = `least ${fixed(Math.min(...values), 2)}°`;
    const bad = row === margin ? Math.min(...values) < job.minMargin - 1e-4 : row.limits && spare < 0;
    const ticks = known.length === 2 ? [...known, ...(limits[0] * limits[1] < 0 ? [0] : [])] : null;
    return { ...row, limits, note, bad, ticks, span: [low - pad, high + pad], yaxis: n ? `y${n + 1}` : "y" };
  });
}

function curves(rows, [from, to]) {
  const first = clamp(Math.floor(from) - 1, 0, stepCount - 1),
    last = clamp(Math.ceil(to) - 1, first, stepCount - 1);
  const steps = range(last - first + 1).map((n) => first + n),
    failing = steps.filter((step) => answer.code[step]);
  const hasPaths = job.joined.includes(1),
    marked = steps.length <= MOST_MARKED;
  return rows.flatMap(({ valueAt, yaxis }) => {
    const trace = (shown, style) => ({
      x: shown.map((step) => step + 1),
      y: shown.map(valueAt),
      customdata: shown,
      yaxis,
      hoverinfo: "none",
      ...style,
    });
    const line = { color: marked && !hasPaths ? "#b5d5e9" : BLUE, width: 1.3 };
    return [
      trace(extremes(steps, valueAt, MOST_BUCKETS), {
        mode: marked ? "lines+markers" : "lines",
        line,
        marker: { color: BLUE, size: 5 },
      }),
      trace(extremes(failing, valueAt, MOST_MARKED / 2), {
        mode: "markers",
        marker: { color: RED, size: 9, symbol: "triangle-up" },
      }),
    ];
  });
}

// Filled traces, since shapes cannot be hatched.
function bands(rows, [left, right]) {
  return rows.flatMap(({ limits, span, yaxis }) =>
    [0, 1]
      .filter((side) => limits[side] !== null)
      .map((side) => ({
        x: [left, right, right, left],
        y: [limits[side], limits[side], span[side], span[side]],
        yaxis,
        mode: "none",
        fill: "toself",
        hoverinfo: "skip",
        fillpattern: { shape: "/", size: 5, solidity: 0.3, fgcolor: "#a9b2bc", bgcolor: "#eef0f3" },
      })),
  );
}

async function drawAxes() {
  const holder = byId("axes-plot"),
    rows = chartRows(),
    pad = Math.max(0.5, stepCount / 200);
  const whole = [1 - pad, stepCount + pad],
    height = 1 / rows.length;
  const cursor = (step) => ({
    type: "line",
    x0: step + 1,
    x1: step + 1,
    yref: "paper",
    y0: 0,
    y1: 1,
    line: { color: INK, width: 1, dash: "dot" },
  });
  const layout = {
    margin: { l: 48, r: 8, t: 4, b: 42 },
    hovermode: "closest",
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom", // a finger scrolls the page
    shapes: [cursor(selection.step)],
    annotations: [],
    xaxis: {
      range: [...whole],
      minallowed: whole[0],
      maxallowed: whole[1],
      anchor: rows.at(-1).yaxis,
      title: { text: "Step", standoff: 6 },
      showgrid: false,
      zeroline: false,
      ticks: "outside",
      tickcolor: GRID,
      tickformat: ",d",
      dtick: stepCount < 12 ? 1 : undefined,
    },
  };
  rows.forEach((row, n) => {
    const top = 1 - (n + 0.25) * height;
    layout[row.yaxis.replace("y", "yaxis")] = {
      domain: [Math.max(0, 1 - (n + 0.97) * height), top],
      range: row.span,
      fixedrange: true,
      zeroline: false,
      gridcolor: GRID,
      tickvals: row.ticks ?? undefined,
      ticktext: row.ticks?.map((tick) => `${+tick.toFixed(1)}°`),
      nticks: 4,
      tickformat: ",.1~f",
      ticksuffix: "°",
      automargin: true,
      tickfont: { size: 11 },
    };
    layout.annotations.push({
      text: `<b>${row.name}</b>  ${row.note}`,
      font: { color: row.bad ? RED : INK },
      xref: "paper",
      yref: "paper",
      x: 0,
      y: top,
      xanchor: "left",
      yanchor: "bottom",
      showarrow: false,
    });
  });
  const traces = (span) => [...bands(rows, whole), ...curves(rows, span)];
  await plot(holder, traces(whole), layout);
  holder.on("plotly_hover", ({ points }) => tip.describe(answer, points[0].customdata));
  holder.on("plotly_unhover", () => tip.describe());
  holder.on("plotly_click", ({ points }) => selection.set(points[0].customdata));
  holder.on("plotly_relayout", (change) => {
    if (Object.keys(change).some((key) => key.startsWith("xaxis")))
      Plotly.react(holder, traces(holder.layout.xaxis.range), holder.layout);
  });
  let timer;
  selection.listeners.push((step) => {
    clearTimeout(timer); // moving the cursor is slow, so it waits for the slider to rest
    timer = setTimeout(
      () => Plotly.relayout(holder, { "shapes[0].x0": step + 1, "shapes[0].x1": step + 1 }),
      2 * PLAY_PAUSE,
    );
  });
}
