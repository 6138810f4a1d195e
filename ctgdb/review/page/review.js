// The list of tracings, opening one, and the keys.

const OUTDATED = "This tracing has changed since you reviewed it, so your marks and ratings of it were dropped.";
const SMALLEST_PAPER = 0.7; // of its true size
const MARGINS_PX = 32;
let [list, at, opening, retry] = [[], -1, 0, 0];

function notify(text) {
  Object.assign(byId("notice"), { textContent: text, hidden: !text });
}

function setProgress(entry, progress) {
  if (entry.link.className === progress) return;
  entry.link.className = entry.progress = progress;
  const done = list.filter((other) => other.progress === "done").length;
  Object.assign(byId("progress"), { max: list.length, value: done });
  byId("count").textContent = data.reviewer ? `${done} of ${list.length} done` : `${list.length} tracings`;
}

function progressOf({ marks, finished }) {
  const count = Object.keys(finished).length;
  return !marks.length && !count ? "new" : count === data.kinds.length ? "done" : "begun";
}

function draw() {
  if (!current) return;
  const { marks, finished } = own();
  overview.layer.replaceChildren();
  if (data.kinds.length) drawFinishing(finished);
  drawMarks(marks);
  if (data.scale) drawRatings(marks);
}

view.onRender = () => {
  const tracing = current;
  const isHeld = fetchTiles(tracing, (error) => {
    if (tracing !== current) return;
    if (error instanceof Refusal) openTracing(at, error.message);
    else notify(error ? `Part of the tracing could not be loaded. ${error.message}` : tracing.notice);
  });
  byId("strips").classList.toggle("loading", !isHeld);
  if (isHeld) noteSeen();
  draw();
  byId("paper").dataset.ready = isHeld ? current.name : "";
};

saving.onAnswer = (change, saved) => {
  const entry = list.find(({ key }) => key === change.key);
  if (entry && saved) setProgress(entry, progressOf(saved));
  if (entry) entry.answers++;
  if (current?.key !== change.key) return;
  if (!saved) return openTracing(at);
  current.own = saved;
  draw();
};

async function openTracing(place, notice = "") {
  const [entry, turn] = [list[place], ++opening];
  clearTimeout(retry);
  list[at]?.link.removeAttribute("aria-current");
  [at, current, marking.drag, marking.selected] = [place, null, null, null];
  clearPaper();
  entry.link.setAttribute("aria-current", true);
  entry.link.scrollIntoView({ block: "nearest" });
  history.replaceState(null, "", `#${entry.key}`);
  byId("name").textContent = entry.name;
  byId("outcomes").replaceChildren();
  byId("paper").dataset.ready = "";
  byId("paper").hidden = byId("verdict").hidden = byId("details").hidden = true;
  [byId("previous").disabled, byId("next").disabled] = [at === 0, at === list.length - 1];
  notify(notice);
  let tracing;
  try {
    // An answer that crossed a change on its way may lack that change, so it is asked for again.
    for (let answers; answers !== entry.answers; ) {
      answers = entry.answers;
      tracing = await ask(`tracings/${entry.key}`);
    }
  } catch (error) {
    if (turn !== opening) return;
    if (!(error instanceof Refusal)) retry = setTimeout(() => openTracing(at), 3 * RETRY_MS);
    return notify(error.message);
  }
  if (turn !== opening) return;
  showTracing({ ...tracing, key: entry.key, name: entry.name, notice: tracing.own.outdated ? OUTDATED : notice });
  setProgress(entry, progressOf(tracing.own));
  if (list[at + 1]) ask(`tracings/${list[at + 1].key}`).catch(() => {}); // the server then has it ready
}

/** Shrink the paper on a low screen, where the ratings would lie out of sight. Call it while the paper is cleared. */
function fitPaper() {
  const taken = ["header", "#notice", "#paper", "footer"].map((part) => document.querySelector(part).offsetHeight);
  const axes_px = OVERVIEW_PX + 2 * TIMES_PX + AXIS_LABEL_PX + 3 * EDGE_PX;
  const room_px = innerHeight - taken.reduce((a, b) => a + b) - axes_px - MARGINS_PX;
  const height_cm = Object.values(data.scales).reduce((sum, { low, high, per_cm }) => sum + (high - low) / per_cm, 0);
  px_per_cm = Math.min(Math.max(room_px / height_cm, SMALLEST_PAPER * TRUE_PX_PER_CM), TRUE_PX_PER_CM);
}

function showTracing(tracing) {
  const seen = tryStorage(() => JSON.parse(sessionStorage.getItem(tracing.stamp))) ?? [];
  current = { ...tracing, seen, tiles: new Map() };
  takeTile(current, tracing.outline);
  notify(tracing.notice);
  for (const [name, value] of tracing.outcomes) {
    byId("outcomes").append(name);
    add(byId("outcomes"), "b", { textContent: spoken(String(value)) });
  }
  byId("paper").hidden = false;
  byId("verdict").hidden = !data.reviewer;
  fitPaper();
  layOut([{ ...tracing.strip, title: "", outline_level: tracing.outline.level }], tracing.extent_s, tracing.legend);
  for (const panel of [overview, ...panels]) panel.layer = add(panel.chart.over, "div", { className: "layer" });
  for (const panel of panels) {
    const { chart } = panel;
    onDrag(chart.over, (press) => beginDrag(panel, press), endDrag);
    chart.over.addEventListener("pointercancel", giveUpDrag);
    chart.over.addEventListener("wheel", (event) => onWheel(chart, event, event.ctrlKey), { passive: false });
    if (data.cohort !== null) tellDetails(panel);
  }
  cells.clear();
  byId("windows").replaceChildren();
  moveTo(last_s, lengthAt(data.speed));
}

function step(by) {
  if (list[at + by] && !marking.drag) openTracing(at + by);
}

function finish() {
  if (!data.reviewer || marking.drag || !byId("paper").dataset.ready) return;
  if (data.kinds.length) change("done", ...data.kinds.map(finishing));
  if (list[at + 1]) return step(1);
  const left = list.findIndex((entry, place) => place !== at && entry.progress !== "done");
  if (left >= 0) openTracing(left);
  else notify("That was the last tracing. Once the top of the page says \u201cAll saved\u201d, you can close it.");
}

function onKey(event) {
  const key = event.key.toLowerCase();
  const choice = data.scale && /^[1-9]$/.test(key) && data.choices[key - 1];
  const next = data.kinds[(data.kinds.indexOf(marking.kind) + 1) % data.kinds.length];
  const onPaper = { d: finish, k: () => chooseKind(next), delete: deleteSelected, backspace: deleteSelected };
  const plain = { n: () => step(1), p: () => step(-1), ...(current && onPaper) };
  if (current && choice) plain[key] = () => rate(wholeSpan(), choice);
  if (key === "escape") giveUpDrag();
  const action = event.ctrlKey || event.metaKey ? current && key === "z" && !event.shiftKey && undo : plain[key];
  if (!action || event.altKey) return;
  event.preventDefault();
  if (!event.repeat) action(); // a key that is held down must not finish tracing after tracing
}

async function start() {
  try {
    list = await ask("tracings");
  } catch (error) {
    notify(error.message);
    return setTimeout(start, 3 * RETRY_MS);
  }
  list.forEach((entry, place) => {
    const onclick = (event) => (event.preventDefault(), openTracing(place));
    const properties = { textContent: entry.name, href: `#${entry.key}`, className: place ? entry.progress : "", onclick };
    Object.assign(entry, { link: add(add(byId("list"), "li"), "a", properties), answers: 0 });
  });
  setProgress(list[0], list[0].progress);
  const named = list.findIndex(({ key }) => `#${key}` === location.hash);
  openTracing(named >= 0 ? named : Math.max(list.findIndex(({ progress }) => progress !== "done"), 0));
}

byId("who").textContent = [data.reviewer, data.cohort === null ? "blind" : `${data.cohort}, not blind`]
  .filter(Boolean)
  .join(" \u00b7 ");
byId("done").textContent = data.kinds.length ? "Done, next \u203a" : "Next \u203a";
byId("strips").classList.toggle("can-mark", data.kinds.length > 0);
byId("marking").hidden = byId("finishing").hidden = !data.kinds.length;
byId("undo").hidden = byId("progress").hidden = !data.reviewer;
byId("rating").hidden = !data.scale;
byId("windows").hidden = !data.scale || !data.window_s;
byId("undo").addEventListener("click", undo);
byId("done").addEventListener("click", (click) => click.detail > 1 || finish()); // a double click finishes one tracing
byId("previous").addEventListener("click", () => step(-1));
byId("next").addEventListener("click", () => step(1));
addEventListener("keydown", onKey);
addEventListener("storage", async ({ key: id, oldValue }) => {
  // Another tab of this reviewer has made a change, or has sent one.
  tellSaving();
  const change = id?.startsWith(WAITING) && oldValue && JSON.parse(oldValue);
  const tracing = change && (await ask(`tracings/${change.key}`).catch(() => null));
  if (tracing) saving.onAnswer(change, tracing.stamp === current?.stamp || change.key !== current?.key ? tracing.own : null);
  draw();
});
tellSaving();
start().then(sendWaiting);
