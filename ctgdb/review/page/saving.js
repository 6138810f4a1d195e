// Getting each change to the server, in order, or saying that it did not get there.
// A change waits in the browser's storage, which outlasts a reload and which the reviewer's tabs share.

const RETRY_MS = 1000;
const PATIENCE_MS = 5000;
const [WAITING, REFUSED] = ["waiting", "refused"].map((state) => `ctgdb/${data.identity}/${state}/`);
const unstored = new Map(); // what a full or forbidden storage would not take
const saving = { fault: "", isBusy: false, lastTime: 0, onAnswer: () => {} };

class Refusal extends Error {}

async function ask(path, body) {
  const sent = body && { method: "POST", body: JSON.stringify(body) };
  const response = await fetch(path, sent).catch(() => {
    throw new Error("ctgdb review does not answer. If it has stopped, run the same command again.");
  });
  if (response.status === 403) throw new Error("ctgdb review was started again. Open the new address that it printed.");
  if (response.ok) return response.json();
  const { error = "ctgdb review has a fault, which it has printed." } = await response.json().catch(() => ({}));
  throw response.status === 409 ? new Refusal(error) : new Error(error);
}

function tryStorage(use) {
  try {
    return use();
  } catch {
    return undefined;
  }
}

function keep(id, value) {
  if (!tryStorage(() => (localStorage.setItem(id, JSON.stringify(value)), true))) unstored.set(id, value);
}

function forget(id) {
  unstored.delete(id);
  tryStorage(() => localStorage.removeItem(id));
}

/** The changes in one state, oldest first. */
function kept(state) {
  const ids = [...(tryStorage(() => Object.keys(localStorage)) ?? []), ...unstored.keys()];
  const read = (id) => ({ ...(unstored.get(id) ?? JSON.parse(localStorage.getItem(id))), id });
  return ids.filter((id) => id.startsWith(state)).sort().map(read).filter((change) => change.edits);
}

/** `change` has the tracing's key and stamp, the edits, and words for them. */
function save(change) {
  const last = Number(kept(WAITING).at(-1)?.id.slice(WAITING.length).split("/")[0] ?? 0);
  saving.lastTime = Math.max(Date.now(), saving.lastTime + 1, last + 1); // in order, even if the clock is set back
  keep(`${WAITING}${saving.lastTime}/${Math.random()}`, change);
  tellSaving();
  sendWaiting();
}

async function sendWaiting() {
  if (saving.isBusy || !kept(WAITING).length) return;
  saving.isBusy = true;
  try {
    await navigator.locks.request(WAITING, async () => {
      for (let change; ([change] = kept(WAITING)), change; ) await send(change);
    });
  } catch (error) {
    saving.fault = error.message;
  }
  saving.isBusy = false;
  tellSaving();
}

async function send(change) {
  let own = null;
  // A slow request is not given up and sent again, as the first could then arrive after a later change.
  const slow = setTimeout(() => ((saving.fault = "The database is slow to answer."), tellSaving()), PATIENCE_MS);
  try {
    own = await ask(`tracings/${change.key}/changes`, { stamp: change.stamp, edits: change.edits });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    keep(change.id.replace(WAITING, REFUSED), { ...change, words: `${change.words}. ${error.message}` });
  } finally {
    clearTimeout(slow);
  }
  forget(change.id);
  saving.fault = "";
  saving.onAnswer(change, own);
}

/** A screen reader would announce the same text again at each try. */
function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function tellSaving() {
  const [waiting, refused] = [kept(WAITING), kept(REFUSED)];
  const changes = (list) => (list.length === 1 ? "1 change" : `${list.length} changes`);
  const listed = (list) => list.map((change) => `\n\u2022 ${change.words}`).join("");
  const isFailing = waiting.length > 0 && saving.fault !== "";
  const where = unstored.size ? "Keep this page open." : "This browser keeps your work, and saves it as soon as it can.";
  byId("unsaved").hidden = !isFailing;
  write(byId("unsaved"), `${changes(waiting)} not saved yet. ${saving.fault} ${where}${listed(waiting)}`);
  byId("refused").hidden = !refused.length;
  write(byId("refused").firstChild, `${changes(refused)} could not be saved:${listed(refused)}`);
  const isBad = isFailing || refused.length > 0;
  byId("saved").className = isBad ? "failing" : "";
  if (data.reviewer) write(byId("saved"), isBad ? "Not saved" : waiting.length ? "Saving\u2026" : "All saved");
}

byId("refused").lastChild.addEventListener("click", () => {
  for (const { id } of kept(REFUSED)) forget(id);
  tellSaving();
});
addEventListener("beforeunload", (event) => {
  if (unstored.size || (saving.fault && kept(WAITING).length)) event.preventDefault();
});
setInterval(sendWaiting, RETRY_MS);
