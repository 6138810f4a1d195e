// Lays out the paper, and moves the stretch of time in view.

const SHORTEST_VIEW_S = 10;
const ZOOM_STEP = 1.5;
const WHEEL_PX_PER_DOUBLING = 300;
const byId = (id) => document.getElementById(id);
const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));

let [first_s, last_s, panels, overview, marker] = [0, 0, [], null, null];
const view = { start_s: 0, length_s: 0, isDue: false, onRender: () => {} };
const pixels = () => Math.max(byId("strips").clientWidth - LEFT_PX - RIGHT_PX, 1);
const lengthAt = (speed) => (pixels() / px_per_cm / speed) * 60;
const limited = (length_s) => Math.min(Math.max(length_s, SHORTEST_VIEW_S), Math.max(last_s - first_s, lengthAt(1)));

/** Put these strips in place of any others. */
function layOut(strips, extent_s, legend) {
  clearPaper();
  [first_s, last_s] = extent_s;
  panels = strips.flatMap((strip) => {
    const section = add(byId("strips"), "section");
    if (strip.title) add(section, "h2", { textContent: strip.title });
    return Object.keys(data.scales).map((name, i, names) => makePanel(section, strip, name, i === names.length - 1));
  });
  for (const { look, label, color } of legend) {
    const entry = add(byId("legend"), "li");
    add(entry, "i", { className: look }).style.color = color;
    entry.append(label);
  }
  overview = makeOverview(byId("overview"), strips.reduce((a, b) => (b.start_s < a.start_s ? b : a)));
  marker = add(overview.chart.over, "div", { id: "window" });
  onDrag(overview.chart.over, () => (event) => {
    moveTo(first_s + across(overview.chart, event) * (last_s - first_s) - view.length_s / 2);
  });
  show(overview, first_s, last_s);
}

function clearPaper() {
  for (const { chart } of overview ? [overview, ...panels] : []) chart.destroy();
  for (const id of ["strips", "legend"]) byId(id).replaceChildren();
  [panels, overview] = [[], null];
}

function moveTo(start_s, length_s = view.length_s) {
  view.length_s = limited(length_s);
  view.start_s = Math.min(Math.max(start_s, first_s), last_s - view.length_s);
  if (!view.isDue) requestAnimationFrame(render);
  view.isDue = true;
}

/** `at` is the place in the view, 0 to 1, that stays still. */
function zoomTo(length_s, at = 0.5) {
  moveTo(view.start_s + at * (view.length_s - limited(length_s)), length_s);
}

const pan = (views) => moveTo(view.start_s + views * view.length_s);

function render() {
  view.isDue = false;
  if (!overview) return;
  const { start_s, length_s } = view;
  const end_s = start_s + length_s;
  const onScreen = ({ top, bottom }) => bottom > -innerHeight && top < 2 * innerHeight;
  const near = panels.filter(({ chart }) => onScreen(chart.root.getBoundingClientRect()));
  for (const panel of near) show(panel, start_s, end_s);
  const percent = (time_s) => (100 * (Math.max(time_s, first_s) - first_s)) / (last_s - first_s);
  Object.assign(marker.style, { left: `${percent(start_s)}%`, width: `${percent(end_s) - percent(start_s)}%` });
  for (const button of document.querySelectorAll("[data-speed]")) {
    button.setAttribute("aria-pressed", Math.abs(lengthAt(button.dataset.speed) / length_s - 1) < 1e-6);
  }
  byId("view").textContent = `${clock(start_s, true)} to ${clock(end_s, true)}`;
  Object.assign(byId("view").dataset, { start: start_s, end: end_s });
  view.onRender();
}

/** Where the pointer is across a chart, from 0 to 1. */
function across(chart, event) {
  const { left, width } = chart.over.getBoundingClientRect();
  return (event.clientX - left) / width;
}

const timeAt = (chart, event) => view.start_s + across(chart, event) * view.length_s;

/** `begin` is called on a press, and returns the function to call on each move. `end` is called on the release. */
function onDrag(element, begin, end = () => {}) {
  element.addEventListener("pointerdown", (press) => {
    if (press.button !== 0) return;
    const move = begin(press);
    element.setPointerCapture(press.pointerId);
    element.addEventListener("pointermove", move);
    element.onlostpointercapture = () => {
      element.removeEventListener("pointermove", move);
      end();
    };
    move(press);
  });
}

function showDetails({ chart, strip, lines, spans }, event) {
  const details = byId("details");
  details.hidden = event.buttons !== 0;
  if (details.hidden) return;
  const time_s = timeAt(chart, event);
  const readings = lines
    .map((line) => [line.label, valueAt(strip, line, time_s)])
    .filter(([, value]) => value !== null)
    .map(([label, value]) => `${label} ${Number(value.toFixed(2))}`)
    .reverse();
  const here = spans.filter((span) => span.start_s <= time_s && time_s < span.end_s);
  details.replaceChildren();
  const isHeld = lines.every((line) => !level(line, 0).isPartial || sampleAt(strip, time_s) in level(line, 0).low);
  add(details, "div", { textContent: `${clock(time_s, true)}\n${readings.join("\n") || (isHeld ? "No signal" : "")}` });
  for (const span of here) add(details, "div", { textContent: span.details });
  const beside = (at, size, room) => `${Math.max(at + 16 + size < room ? at + 16 : at - 16 - size, 0)}px`;
  details.style.left = beside(event.clientX, details.offsetWidth, document.documentElement.clientWidth);
  details.style.top = beside(event.clientY, details.offsetHeight, innerHeight);
}

function tellDetails(panel) {
  panel.chart.over.addEventListener("pointermove", (event) => showDetails(panel, event));
  panel.chart.over.addEventListener("pointerleave", () => (byId("details").hidden = true));
}

/** A sideways turn pans. So does any other, unless it `zooms`. */
function onWheel(chart, event, zooms) {
  event.preventDefault();
  const unit_px = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
  if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan((event.deltaX * unit_px) / pixels());
  else if (!zooms) pan((event.deltaY * unit_px) / pixels());
  else zoomTo(view.length_s * 2 ** ((event.deltaY * unit_px) / WHEEL_PX_PER_DOUBLING), across(chart, event));
  byId("details").hidden = true;
}

function dragPaper(press) {
  const from_s = view.start_s;
  return (event) => moveTo(from_s - ((event.clientX - press.clientX) / pixels()) * view.length_s);
}

const actions = {
  earlier: () => pan(-0.5),
  later: () => pan(0.5),
  "zoom-in": () => zoomTo(view.length_s / ZOOM_STEP),
  "zoom-out": () => zoomTo(view.length_s * ZOOM_STEP),
  all: () => moveTo(first_s, last_s - first_s),
};
const keys = {
  ArrowLeft: actions.earlier,
  ArrowRight: actions.later,
  "+": actions["zoom-in"],
  "=": actions["zoom-in"],
  "-": actions["zoom-out"],
  Home: () => moveTo(first_s),
  End: () => moveTo(last_s),
};
for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
for (const button of document.querySelectorAll("[data-speed]")) {
  button.addEventListener("click", () => zoomTo(lengthAt(button.dataset.speed)));
}
addEventListener("keydown", (event) => {
  if (!(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  byId("details").hidden = true;
  keys[event.key]();
});
addEventListener("scroll", () => pan(0)); // panels far off the screen were not drawn
addEventListener("resize", () => {
  if (!overview) return;
  const before = overview.chart.width - LEFT_PX - RIGHT_PX;
  const width = byId("strips").clientWidth;
  for (const { chart } of [overview, ...panels]) chart.setSize({ width, height: chart.height });
  show(overview, first_s, last_s);
  zoomTo((view.length_s * pixels()) / before, 1); // the paper keeps its speed
});
