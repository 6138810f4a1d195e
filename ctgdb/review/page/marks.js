// The reviewer's own annotations of the tracing in view: changing them, undoing that, and marking by dragging.

const LEAST_DRAG_PX = 4;
const marking = { kind: data.kinds[0], selected: null, drag: null, undone: new Map() };
let current = null; // the tracing in view

const isSame = (a, b) => a?.kind === b?.kind && a?.start_s === b?.start_s && a?.end_s === b?.end_s;
const kindOf = (mark) => data.kinds.find((kind) => kind.name === mark.kind);
const spoken = (name) => name.replaceAll("_", " ");
const during = ({ start_s, end_s }) => `${clock(start_s, true)} to ${clock(end_s, true)}`;

/** What the server holds, with the changes that are on their way to it. */
function own() {
  let [marks, finished] = [current.own.marks, new Map(Object.entries(current.own.finished))];
  const waiting = kept(WAITING).filter(({ key, stamp }) => key === current.key && stamp === current.stamp);
  for (const { do: action, ...edit } of waiting.flatMap((change) => change.edits)) {
    if (action === "finish") finished.set(edit.kind, edit.from_s);
    else if (action === "reopen") finished.delete(edit.kind);
    else marks = [...marks.filter((mark) => !isSame(mark, edit)), ...(action === "add" ? [edit] : [])];
  }
  return { marks, finished };
}

function opposite(edit, { marks, finished }) {
  const { kind } = edit;
  if (edit.do === "finish" || edit.do === "reopen") {
    return finished.has(kind) ? { do: "finish", kind, from_s: finished.get(kind) } : { do: "reopen", kind };
  }
  const before = marks.find((mark) => isSame(mark, edit));
  return before ? { ...before, do: "add" } : { ...edit, do: "remove" };
}

function undoable() {
  if (!marking.undone.has(current.stamp)) marking.undone.set(current.stamp, []);
  return marking.undone.get(current.stamp);
}

function submit(words, edits) {
  save({ key: current.key, stamp: current.stamp, edits, words: `${current.name}: ${words}` });
  draw();
}

function change(words, ...edits) {
  const before = own();
  undoable().push({ words, edits: edits.map((edit) => opposite(edit, before)) });
  submit(words, edits);
}

function undo() {
  const last = marking.drag ? null : undoable().pop();
  if (!last) return;
  const mark = last.edits.find((edit) => edit.do === "add" && kindOf(edit)) ?? last.edits.find((e) => kindOf(e) && e.end_s);
  if (mark && (mark.end_s < view.start_s || mark.start_s > view.start_s + view.length_s)) {
    moveTo(mark.start_s - view.length_s / 3); // so that nothing changes out of sight
  }
  submit(`undo ${last.words}`, last.edits);
}

function deleteSelected() {
  const mark = !marking.drag && own().marks.find((other) => isSame(other, marking.selected));
  if (mark) change(`delete ${spoken(mark.kind)} ${during(mark)}`, { ...mark, do: "remove" });
}

/** A press on the paper draws a mark, one on a mark moves it, and one on its edge resizes it. */
function beginDrag(panel, press) {
  if (press.shiftKey || !marking.kind) return dragPaper(press);
  const [from, edge] = [press.target.closest(".mark")?.mark, press.target.dataset.edge];
  const onGrid = (time_s) => Math.round(time_s * data.rate_hz) / data.rate_hz;
  const inside = (time_s) => Math.min(Math.max(onGrid(time_s), first_s), last_s);
  const pressed_s = timeAt(panel.chart, press);
  const drag = (marking.drag = { from, to: null });
  marking.selected = from;
  if (from) marking.kind = kindOf(from);
  const kind = marking.kind.name;
  return (event) => {
    if (marking.drag !== drag) return;
    if (drag.to || Math.abs(event.clientX - press.clientX) >= LEAST_DRAG_PX) {
      const by_s = timeAt(panel.chart, event) - pressed_s;
      let ends = [pressed_s, pressed_s + by_s].map(inside);
      if (edge) ends = ["start_s", "end_s"].map((name) => (name === edge ? inside(from[name] + by_s) : from[name]));
      else if (from) {
        const shift_s = Math.min(Math.max(onGrid(by_s), first_s - from.start_s), last_s - from.end_s);
        ends = [from.start_s + shift_s, from.end_s + shift_s];
      }
      drag.to = { kind, start_s: Math.min(...ends), end_s: Math.max(...ends) };
    }
    draw();
  };
}

function endDrag() {
  const { from, to } = marking.drag ?? {};
  marking.drag = null;
  if (!to || to.start_s === to.end_s || isSame(from, to)) return draw();
  marking.selected = to;
  const removal = from ? [{ ...from, do: "remove" }] : [];
  change(`${from ? "move" : "mark"} ${spoken(to.kind)} ${during(to)}`, ...removal, { ...to, do: "add" });
}

function giveUpDrag() {
  marking.drag = marking.selected = null;
  draw();
}

/** Set an element across the part of a stretch that lies between two times. */
function place(element, { start_s, end_s }, from_s, to_s) {
  const percent = (time_s) => (100 * (time_s - from_s)) / (to_s - from_s);
  Object.assign(element.style, { left: `${percent(start_s)}%`, width: `${percent(end_s) - percent(start_s)}%` });
  return element;
}

function drawMarks(all) {
  const { from, to } = marking.drag ?? {};
  const marks = all.filter(kindOf).filter((mark) => !(to && isSame(mark, from))).concat(to ?? []);
  const end_s = view.start_s + view.length_s;
  for (const { layer } of panels) layer.replaceChildren();
  for (const mark of marks) {
    const kind = kindOf(mark);
    place(add(overview.layer, "div"), mark, first_s, last_s).style.setProperty("--color", kind.color);
    if (mark.end_s <= view.start_s || mark.start_s >= end_s) continue;
    const { layer } = panels.find((panel) => panel.name === kind.panel);
    const box = place(add(layer, "div", { className: "mark", mark }), mark, view.start_s, end_s);
    const isSelected = isSame(mark, to ?? marking.selected);
    box.classList.toggle("selected", isSelected);
    box.classList.toggle("of-kind", kind === marking.kind); // through the others, a new mark can be drawn
    box.style.setProperty("--color", kind.color);
    box.style.setProperty("--lane", data.kinds.filter((other) => other.panel === kind.panel).indexOf(kind) % 6);
    box.style.setProperty("--hidden", `${(Math.max(view.start_s - mark.start_s, 0) / view.length_s) * pixels()}px`);
    for (const edge of ["start_s", "end_s"]) add(box, "div").dataset.edge = edge;
    const length = isSelected ? ` ${Math.round(mark.end_s - mark.start_s)} s` : "";
    const tag = add(box, "div", { className: "tag", title: `${spoken(kind.name)} ${during(mark)}` });
    add(tag, "span", { textContent: spoken(kind.name) + length });
    const cross = add(tag, "button", { textContent: "\u00d7", title: "Delete", ariaLabel: "Delete", tabIndex: -1 });
    cross.addEventListener("pointerdown", (press) => (press.stopPropagation(), press.button || deleteSelected()));
  }
  data.kinds.forEach((kind, i) => byId("kinds").children[i].setAttribute("aria-pressed", kind === marking.kind));
  byId("undo").disabled = !undoable().length;
}

function chooseKind(kind) {
  marking.kind = kind;
  giveUpDrag();
}

for (const kind of data.kinds) {
  const button = add(byId("kinds"), "button", { textContent: spoken(kind.name), onclick: () => chooseKind(kind) });
  button.style.setProperty("--color", kind.color);
}
