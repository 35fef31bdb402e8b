"use strict";
// The 3D views, before and after. They share one box and one camera, so that they can be compared.

const SOLID_COLOURS = { arm: "#d5dae0", joints: "#55616e", tool: "#7b8794", part: "#d9c7a0", low: "#aab3bd", tall: "#aab3bd" };
const MOST_PATH_STEPS = 4000;
const UNIT = job.solids.unit;
const placed = (view, step) => moved(view.workpiece, positionAt(step));

// Holds the points, the part and the arm at a sample of steps. The cell may widen it only so far.
function sceneBox() {
  const { meshes, shoulder, ground } = job.solids;
  const inside = [[shoulder[0], shoulder[1], ground - UNIT], plus(shoulder, [50, 50, 60], UNIT), plus(shoulder, [-50, -50, 0], UNIT)];
  for (const view of Object.values(job.views)) {
    const stride = Math.ceil(view.dots.length / 100);
    for (const step of view.dots) inside.push(placed(view, step));
    for (const step of [job.first, ...view.dots.filter((_, n) => n % stride === 0)]) {
      inside.push(...poseArm(view, step).frames.slice(1).map((T) => column(T, 3)));
    }
    if (meshes.part) for (const corner of solidCorners(meshes.part, [view.workpiece])) inside.push(corner);
  }
  const extent = (points, axis, pad) => points.reduce(
    ([low, high], p) => [Math.min(low, p[axis] - pad), Math.max(high, p[axis] + pad)], [Infinity, -Infinity]);
  const cell = ["low", "tall"].flatMap((kind) => (meshes[kind] ? solidCorners(meshes[kind], [IDENTITY]) : []));
  return range(3).map((axis) => {
    const [low, high] = extent(inside, axis, 14 * UNIT);
    const [cellLow, cellHigh] = extent(cell, axis, UNIT);
    return [clamp(cellLow, low - 100 * UNIT, low), clamp(cellHigh, high, high + 100 * UNIT)];
  });
}

function meshTrace(mesh, more = {}) {
  return {
    type: "mesh3d", ...mesh, hoverinfo: "skip",
    lighting: { ambient: 0.62, diffuse: 0.55, specular: 0.08, fresnel: 0, facenormalsepsilon: 0, vertexnormalsepsilon: 0 },
    lightposition: { x: 3e4, y: 6e4, z: 1e4 },
    ...more,
  };
}

function gridSpacing(box) {
  const rough = Math.max(box[0][1] - box[0][0], box[1][1] - box[1][0]) / 14;
  const decade = 10 ** Math.floor(Math.log10(rough));
  return decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough);
}

function surroundings(view, box) {
  const mesh = new Mesh(), spacing = gridSpacing(box), z = job.solids.ground - UNIT / 4;
  for (const axis of [0, 1]) {
    for (let at = Math.ceil(box[axis][0] / spacing) * spacing; at <= box[axis][1]; at += spacing) {
      const [start, end] = box[1 - axis].map((other) => (axis ? [other, at, z] : [at, other, z]));
      mesh.rod(start, end, spacing / 90, "#dfe4e9", 4);
    }
  }
  mesh.solid("low", [IDENTITY], SOLID_COLOURS.low);
  mesh.solid("part", [view.workpiece], SOLID_COLOURS.part);
  return meshTrace(mesh, { flatshading: true });
}

function dotSize(view, box) {
  return (Math.max(...box.map(([low, high]) => high - low)) / 190) * clamp(5 / view.dots.length ** 0.38, 0.4, 1.4);
}

function dots(view, box) {
  const mesh = new Mesh(), customdata = [], size = dotSize(view, box);
  for (const step of view.dots) {
    const [shape, colour] = view.code[step] ? [SPIKE, RED] : [BALL, STATUS_COLOURS[view.status[step]]];
    mesh.shape(shape, placed(view, step), size, colour);
    customdata.push(...shape.corners.map(() => step));
  }
  return meshTrace(mesh, { customdata, hoverinfo: "none" });
}

// The segments, and the axes of the base and of the workpiece.
function lines(view) {
  const points = [], gap = [null, null, null], stride = Math.ceil(stepCount / MOST_PATH_STEPS);
  for (let step = 0, first = 0; step < stepCount; step++) {
    if (!job.joined[step]) first = step;
    const last = !job.joined[step + 1];
    if (first === step && last) continue;
    if (last || (step - first) % stride === 0) points.push(placed(view, step));
    if (last) points.push(gap);
  }
  for (const T of [IDENTITY, view.workpiece]) {
    for (const axis of range(3)) points.push(column(T, 3), axisEnd(T, axis), gap);
  }
  const [x, y, z] = range(3).map((axis) => column(points, axis));
  return { type: "scatter3d", mode: "lines", x, y, z, line: { color: SOFT, width: 2 }, hoverinfo: "skip" };
}

const axisEnd = (T, axis) => plus(column(T, 3), column(T, axis), (T === IDENTITY ? 26 : 13) * UNIT);

function arm(view, step, box) {
  const mesh = new Mesh(), { frames, virtual } = poseArm(view, step);
  for (const kind of ["arm", "joints", "tool"]) mesh.solid(kind, frames, SOLID_COLOURS[kind]);
  mesh.rod(...virtual, 3.8 * UNIT, RED);
  const [shape, colour] = view.code[step] ? [SPIKE, RED] : [BALL, STATUS_COLOURS[view.status[step]]];
  mesh.shape(shape, placed(view, step), 1.1 * dotSize(view, box), colour); // it may not be among the dots
  return meshTrace(mesh);
}

function seeThrough(view, step) {
  const mesh = new Mesh();
  mesh.solid("tall", [IDENTITY], SOLID_COLOURS.tall);
  if (byId("envelope")?.checked) mesh.solid("envelope", poseArm(view, step).frames, BLUE);
  return meshTrace(mesh, { opacity: 0.16, flatshading: true, visible: mesh.x.length > 0 });
}

function annotations(view, step) {
  const note = ([x, y, z], text, more) => ({ x, y, z, text, showarrow: false, font: { size: 10, color: SOFT }, ...more });
  const alarm = { showarrow: true, arrowhead: 0, arrowwidth: 1, arrowcolor: RED, ax: 30, ay: -45, bgcolor: "#fff", font: { size: 13, color: RED } };
  const notes = range(3).map((axis) => note(axisEnd(view.workpiece, axis), "xyz"[axis], { yshift: 6 }));
  notes.push(...range(2).map((axis) => note(axisEnd(IDENTITY, axis), "XY"[axis], { yshift: -7 })));
  if (view.virtual[step]) {
    const [start, end] = poseArm(view, step).virtual;
    const length = `${view.virtual[step] > 0 ? "+" : ""}${fixed(view.virtual[step], 1)} mm`;
    notes.push(note(plus(start, plus(end, start, -1), 0.5), `<b>${length}</b>`, alarm));
  }
  const contact = view.contacts[step] ?? view.contacts.part;
  if (contact) notes.push(note(contact, "<b>too close</b>", { ...alarm, ax: -40 }));
  return notes;
}

// From the side of the arm and a little ahead of it, where the elbow and the part are both seen.
function firstCamera() {
  const [x, y] = plus(placed(answer, job.first), job.solids.shoulder, -1);
  const heading = Math.atan2(y, x) - 1.1;
  return cameraAt([1.22 * Math.cos(heading), 1.22 * Math.sin(heading), 0.58]);
}

const cameraAt = ([x, y, z]) => ({ eye: { x, y, z }, center: { x: 0, y: 0, z: -0.08 }, up: { x: 0, y: 0, z: 1 } });

function drawLegend(box) {
  const views = Object.values(job.views), { meshes } = job.solids, statuses = new Set();
  for (const view of views) view.status.forEach((status, step) => view.code[step] || statuses.add(status));
  const entries = [
    ...[...statuses].sort().map((status) => ["●", STATUS_COLOURS[status], `ok in S ${status}`]),
    views.some((view) => view.code.some(Boolean)) && ["▲", RED, "fails"],
    views.some((view) => view.virtual.some(Boolean)) && ["▬", RED, "virtual axis"],
    meshes.part && ["■", SOLID_COLOURS.part, "part"],
    (meshes.low || meshes.tall) && ["■", SOLID_COLOURS.low, "obstacles"],
    ["#", SOFT, `${counted(gridSpacing(box))} mm grid`],
    ["∟", SOFT, "X, Y: the base; x, y, z: the workpiece"],
  ];
  for (const [mark, colour, text] of entries.filter(Boolean)) {
    const entry = element("li", text), key = element("span", mark);
    key.style.color = colour;
    entry.prepend(key);
    byId("legend").append(entry);
  }
}

async function drawScenes() {
  const box = sceneBox(), sides = box.map(([low, high]) => high - low), holders = [];
  const [xaxis, yaxis, zaxis] = box.map((range) => ({ range, visible: false, showspikes: false }));
  const [x, y, z] = sides.map((side) => (1.5 * side) / Math.hypot(...sides));
  let camera = firstCamera();
  const look = (to, except) => {
    camera = structuredClone(to);
    for (const holder of holders) if (holder !== except) Plotly.update(holder, {}, { "scene.camera": structuredClone(to) });
  };
  drawLegend(box);
  for (const [name, view] of Object.entries(job.views)) {
    const holder = byId(`scene-${name}`), still = [surroundings(view, box), dots(view, box), lines(view)];
    let drawn = selection.step;
    const traces = () => [...still, arm(view, drawn, box), seeThrough(view, drawn)];
    await plot(holder, traces(), {
      margin: { l: 0, r: 0, t: 0, b: 0 },
      scene: {
        xaxis, yaxis, zaxis, aspectmode: "manual", aspectratio: { x, y, z }, dragmode: "turntable",
        camera: structuredClone(camera), annotations: annotations(view, drawn),
      },
    });
    holders.push(holder);
    pointAtSteps(holder, view);
    holder.on("plotly_relayout", (change) => change["scene.camera"] && look(change["scene.camera"], holder));
    const redraw = paced(() => {
      drawn = selection.step;
      const scene = { ...holder.layout.scene, annotations: annotations(view, drawn) };
      Plotly.react(holder, traces(), { ...holder.layout, scene });
    });
    selection.follow((step) => step !== drawn && redraw());
    byId("envelope")?.addEventListener("change", redraw);
  }
  const zoom = (factor) => {
    const [x, y, z] = ["x", "y", "z"].map((axis) => camera.center[axis] + factor * (camera.eye[axis] - camera.center[axis]));
    look({ ...camera, eye: { x, y, z } });
  };
  byId("zoom-in").onclick = () => zoom(0.75);
  byId("zoom-out").onclick = () => zoom(1 / 0.75);
  byId("from-above").onclick = () => look(cameraAt([0, -0.01, 1.5]));
  byId("reset").onclick = () => look(firstCamera());
}
