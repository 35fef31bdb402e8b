"use strict";
// What all pictures share: the colours, the slider and the tooltip.

const INK = "#1c2530";
const SOFT = "#566270";
const GRID = "#e1e6eb";
const BLUE = "#0072b2";
const RED = "#e01b0e"; // only for what fails, which also has a shape of its own
// By status S. Okabe and Ito's colours, which colour-blind readers can tell apart, with Tol's olive and indigo.
const STATUS_COLOURS = ["#56b4e9", "#cc79a7", BLUE, "#000000", "#009e73", "#999933", "#e69f00", "#332288"];
const PLAY_STEPS = 200; // at most, for one run through the job
const PLAY_PAUSE = 150; // milliseconds

// Runs `draw` once a frame at most, so that a slow picture skips steps and does not lag behind the slider.
function paced(draw) {
  let waiting = false;
  return () => {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      draw();
    });
  };
}

// Ours, not Plotly's: that reads markup in any text, so it is never given a name from the user's files.
const tip = {
  pointer: [0, 0],
  describe(view, step) {
    const box = byId("tip"),
      [x, y] = this.pointer;
    box.hidden = step === undefined;
    if (box.hidden) return;
    box.textContent = `${label(step)}\n${outcome(view, step)}\n${jointsText(view, step)}`;
    box.style.left = `${Math.max(0, Math.min(x + 14, innerWidth - box.offsetWidth - 24))}px`;
    box.style.top = `${y + 18 + box.offsetHeight > innerHeight ? y - box.offsetHeight - 10 : y + 18}px`;
  },
};

function connectControls() {
  addEventListener("pointermove", (event) => (tip.pointer = [event.clientX, event.clientY]), true);
  addEventListener("scroll", () => tip.describe());
  addEventListener("click", ({ target }) => {
    const point = target.closest?.("[data-point]")?.dataset.point;
    if (point !== undefined) selection.set(job.index.indexOf(+point));
  });
  const slider = byId("slider");
  slider.oninput = () => selection.set(+slider.value);
  selection.follow((step) => {
    slider.value = step;
    slider.ariaValueText = byId("current").textContent =
      `Step ${counted(step + 1)} of ${counted(stepCount)}: ${label(step)}`;
    for (const [name, view] of Object.entries(job.views)) {
      const verdict = element("b", outcome(view, step), view.code[step] ? "bad" : "");
      byId(`readout-${name}`).replaceChildren(verdict, `\n${jointsText(view, step)}`);
    }
  });
  if (stepCount === 1) return;

  let timer;
  const play = (on) => {
    clearInterval(timer);
    timer = on ? setInterval(advance, PLAY_PAUSE) : undefined;
    byId("play").textContent = on ? "Pause" : "Play";
  };
  const advance = () => {
    selection.set(selection.step === stepCount - 1 ? 0 : selection.step + Math.ceil(stepCount / PLAY_STEPS));
    if (selection.step === stepCount - 1) play(false);
  };
  byId("play").onclick = () => play(timer === undefined);
  byId("back").onclick = () => selection.set(selection.step - 1);
  byId("ahead").onclick = () => selection.set(selection.step + 1);
}
