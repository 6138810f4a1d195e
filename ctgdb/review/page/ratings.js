// Rating the tracing and its windows, and saying that nothing is left to mark.

const LETTER_PX = 7.5;
const BUTTON_PX = 26;
const WINDOW_TIMES_PX = 110;
const READABLE_CM_PER_MIN = 0.2; // on slower paper, what passes by has not been looked at
const cells = new Map(); // by start, the windows in view. They are kept, or a redraw would swallow a click

const ratingOf = (marks, span) => marks.find((mark) => isSame(mark, { kind: data.scale, ...span }))?.rating;
const wholeSpan = () => ({ start_s: first_s, end_s: last_s });

function rate(span, rating) {
  const isTakenBack = ratingOf(own().marks, span) === rating;
  const edit = { do: isTakenBack ? "remove" : "add", kind: data.scale, ...span, rating };
  change(`${isTakenBack ? "take back" : "rate"} ${rating} ${during(span)}`, edit);
}

function addChoices(parent, spanOf) {
  for (const choice of data.choices) add(parent, "button", { textContent: choice, onclick: () => rate(spanOf(), choice) });
}

function pressChoice(parent, rating) {
  data.choices.forEach((choice, i) => parent.children[i].setAttribute("aria-pressed", choice === rating));
}

function makeCell(span) {
  const cell = add(byId("windows"), "div");
  const textContent = `${clock(span.start_s)} to ${clock(span.end_s)}`;
  Object.assign(cell, { role: "group", ariaLabel: textContent, title: `Rate ${textContent}` });
  add(cell, "span", { textContent });
  addChoices(add(cell, "span", { className: "choices" }), () => span);
  const onclick = () => moveTo(span.start_s, Math.max(data.window_s, Math.min(view.length_s, lengthAt(data.speed))));
  add(cell, "button", { className: "brief", ariaLabel: "Zoom in to rate", onclick });
  return cell;
}

function drawRatings(marks) {
  pressChoice(byId("whole"), ratingOf(marks, wholeSpan()));
  byId("rated").textContent = `Rate the ${current.is_whole ? "whole tracing" : "time shown"}`;
  if (!data.window_s) return;
  const [from_s, to_s] = [Math.max(view.start_s, first_s), view.start_s + view.length_s];
  const starts = multiples(data.window_s, from_s - data.window_s + 0.01, to_s - 0.01);
  for (const [start_s, cell] of cells) if (!starts.includes(start_s)) cells.delete(start_s), cell.remove();
  const needed_px = data.choices.reduce((sum, choice) => sum + choice.length * LETTER_PX + BUTTON_PX, 0);
  for (const start_s of starts) {
    const span = { start_s: Math.max(start_s, first_s), end_s: Math.min(start_s + data.window_s, last_s) };
    if (!cells.has(start_s)) cells.set(start_s, makeCell(span));
    const shown = { start_s: Math.max(span.start_s, from_s), end_s: Math.min(span.end_s, to_s) };
    const cell = place(cells.get(start_s), shown, view.start_s, to_s);
    const [[times, choices, brief], rating] = [cell.children, ratingOf(marks, span)];
    const width_px = ((shown.end_s - shown.start_s) / view.length_s) * pixels();
    choices.hidden = width_px < needed_px;
    times.hidden = width_px < needed_px + WINDOW_TIMES_PX;
    brief.hidden = !choices.hidden;
    const text = rating ?? "Rate";
    brief.textContent = text.length * LETTER_PX < width_px ? text : "";
    cell.className = rating ? "rated" : "";
    pressChoice(choices, rating);
  }
}

/** Note the stretch in view. Studies take unmarked time as free of a kind, so only time that was looked at may count. */
function noteSeen() {
  if (view.length_s > lengthAt(READABLE_CM_PER_MIN)) return;
  let [start_s, end_s] = [view.start_s, view.start_s + view.length_s];
  const touches = ([from_s, to_s]) => from_s <= end_s + 1 && to_s >= start_s - 1;
  const apart = current.seen.filter((stretch) => !touches(stretch));
  for (const [from_s, to_s] of current.seen.filter(touches)) {
    [start_s, end_s] = [Math.min(start_s, from_s), Math.max(end_s, to_s)];
  }
  current.seen = [...apart, [start_s, end_s]].sort((a, b) => a[0] - b[0]);
  tryStorage(() => sessionStorage.setItem(current.stamp, JSON.stringify(current.seen)));
}

/** From when the reviewer has seen all, up to the end. null for the whole tracing. */
function seenFrom() {
  const [from_s, to_s] = current.seen.at(-1) ?? [last_s, last_s];
  const start_s = to_s < last_s - 1 ? last_s : Math.min(Math.max(Math.ceil(from_s), first_s), last_s);
  return start_s > first_s + 1 ? start_s : current.is_whole ? null : first_s;
}

/** A review that was finished before keeps the time that it took in. */
function finishing(kind) {
  const { finished } = own();
  const times = [seenFrom(), ...(finished.has(kind.name) ? [finished.get(kind.name)] : [])];
  return { do: "finish", kind: kind.name, from_s: times.includes(null) ? null : Math.min(...times) };
}

function drawFinishing(finished) {
  const from_s = seenFrom();
  const isAll = from_s === null || from_s === first_s;
  byId("seen").textContent = isAll ? "Nothing more to mark:" : `Seen from ${clock(from_s)} on. Nothing more to mark there:`;
  data.kinds.forEach((kind, i) => (byId("ticks").children[i].firstChild.checked = finished.has(kind.name)));
  const edges = [first_s, ...current.seen.flat().map((time_s) => Math.max(time_s, first_s)), last_s];
  for (let i = 0; i < edges.length; i += 2) {
    place(add(overview.layer, "div", { className: "unseen" }), { start_s: edges[i], end_s: edges[i + 1] }, first_s, last_s);
  }
}

addChoices(byId("whole"), wholeSpan);
for (const kind of data.kinds) {
  const label = add(byId("ticks"), "label");
  const onchange = ({ target }) =>
    target.checked
      ? change(`finish ${spoken(kind.name)}`, finishing(kind))
      : change(`reopen ${spoken(kind.name)}`, { do: "reopen", kind: kind.name });
  add(label, "input", { type: "checkbox", onchange });
  label.append(spoken(kind.name));
}
