// The line to the server, which keeps every change, and what this tab has heard from it.

import { _, language, speak } from "./words.js";

const token = new URLSearchParams(location.search).get("token");
const IDLE_POLL_MS = 2000;
const MOST_VIEWS = 40;

export const session = {
  home: null,
  /** The open project's id and state. */
  id: null,
  project: null,
  /** Why the last request was refused. */
  complaints: [],
  isLost: false,
  unsaved: 0,
  awaited: 0,
  redraw() {},
};

async function send(path, body, spoken = language) {
  const headers = { Authorization: `Bearer ${token}`, "Accept-Language": spoken };
  const content = body instanceof FormData ? body : JSON.stringify(body);
  const response = await fetch(`/api/${path}`, {
    method: body ? "POST" : "GET",
    body: content,
    headers,
  });
  if (!response.ok) throw new Error(response.status);
  return response;
}

export function complain(...texts) {
  session.complaints = texts;
  session.redraw();
}

// Gives the answer, or shows why there is none.
async function exchange(path, body) {
  try {
    const response = await send(path, body);
    if (session.isLost) session.redraw();
    session.isLost = false;
    if (response.headers.has("Content-Disposition")) return response;
    const answer = await response.json();
    if (!answer.refused || "version" in answer) return answer;
    complain(...answer.refused.problems.map((problem) => problem.text));
  } catch (error) {
    if (/^(400|413)$/.test(error.message))
      complain(_("That is too long or too large. Shorten it."));
    else if (error.message === "500") complain(_("That failed. The terminal says why."));
    else if (body instanceof FormData)
      complain(
        _(
          "That could not be sent. Choose files, not folders, and check that tunnelopt is still running.",
        ),
      );
    else if (!session.isLost) ((session.isLost = true), session.redraw());
  }
}

export async function chooseLanguage(chosen) {
  speak(chosen, await (await send("words", undefined, chosen)).json());
}

export async function loadHome() {
  session.home = (await exchange("home")) ?? session.home;
  session.redraw();
}

export async function actAtHome(what, more) {
  const answer = await exchange("home", { do: what, ...more });
  await loadHome();
  return answer?.project;
}

// The open project

export function open(id) {
  if (id === session.id) return;
  Object.assign(session, { id, project: null });
  for (const kept of [views, slots, tables]) kept.clear();
  id ? poll() : loadHome();
}

function hear(id, state) {
  if (id !== session.id || !state || state.version < session.project?.version) return;
  const before = JSON.stringify(session.project);
  if (session.project || state.parts) session.project = { ...session.project, ...state };
  if (JSON.stringify(session.project) !== before) session.redraw();
}

let polling = null;
export async function poll() {
  const { id } = session;
  if (!id || polling === id) return;
  polling = id;
  let state;
  do {
    const seen = session.project ? `?seen=${session.project.version}` : "";
    hear(id, (state = await exchange(`projects/${id}${seen}`)));
  } while (
    id === session.id &&
    state &&
    (session.project?.jobs.length || session.project?.is_tracing)
  );
  if (polling === id) polling = null;
}

// Another tab or server may change the project.
export const watch = () =>
  setInterval(() => document.hidden || session.isLost || poll(), IDLE_POLL_MS);

// Changes go one after another, and each is worded when its turn comes.
let queue = Promise.resolve();
function inTurn(path, body, then = () => {}) {
  const { id } = session;
  session.unsaved += 1;
  session.complaints = [];
  session.redraw();
  return (queue = queue.then(async () => {
    const answer = await exchange(`projects/${id}/${path}`, body());
    then(answer);
    hear(id, answer?.state);
    session.unsaved -= 1;
    session.redraw();
    poll();
    return answer;
  }));
}

export const act = (what, more = {}) =>
  inTurn("action", () => ({ do: what, ...(typeof more === "function" ? more() : more) }));

export const actOnPlan = (what, plan, more = {}) =>
  act(what, () => ({ plan, seen: session.project?.parts[`plan:${plan}`] ?? null, ...more }));

export function saveKeys(keys) {
  const { project } = session;
  const seen = (key) => [`key:${key}`, (session.project ?? project).parts[`key:${key}`] ?? null];
  return act("edit", () => ({ keys, seen: Object.fromEntries(Object.keys(keys).map(seen)) }));
}

export function retrace(way) {
  const step = () => ({ step: session.project?.[way]?.number ?? 0 });
  return (session.project?.[way] || session.unsaved) && act(way, step);
}

// Rows, by part. An edit shows at once, and is saved against the digest that it was made to.
const tables = new Map();
const NO_ROWS = Object.freeze([]);

export function rowsOf(part) {
  const digest = session.project.parts[part] ?? null;
  if (!tables.has(part)) tables.set(part, { rows: null, edits: 0 });
  const table = tables.get(part);
  if (table.edits || digest === table.digest || digest === table.wanted) return table.rows;
  if (!digest) return Object.assign(table, { digest, rows: NO_ROWS, wanted: undefined }).rows;
  table.wanted = digest;
  awaiting(`projects/${session.id}/rows/${digest}`, undefined, (answer) => {
    if (table.wanted !== digest) return;
    if (answer && !table.edits) Object.assign(table, { digest, rows: answer.rows });
    if (answer) table.wanted = undefined;
  });
  return table.rows;
}

export function saveRows(part, rows) {
  const table = tables.get(part);
  Object.assign(table, { rows, edits: table.edits + 1 });
  const body = () => ({ do: "edit", rows: { [part]: rows }, seen: { [part]: table.digest } });
  return inTurn("action", body, (answer) => {
    table.edits -= 1;
    if (answer) table.digest = answer.state.parts[part] ?? null;
    else if (!table.edits) table.digest = undefined;
  });
}

async function awaiting(path, body, then) {
  session.awaited += 1;
  then(await exchange(path, body));
  session.awaited -= 1;
  session.redraw();
}

// Views. Until one comes, its slot shows the one before, with `isOld`.
const views = new Map();
const slots = new Map();

export const inputDigests = () =>
  Object.entries(session.project.parts).filter(([part]) => /^(key|table):/.test(part));

export function view(of, { part = "", basis = {}, on, slot = of + part }) {
  const key = JSON.stringify([language, of, part, basis, on]);
  if (!slots.has(slot)) slots.set(slot, {});
  const place = slots.get(slot);
  if (views.has(key)) return (place.last = views.get(key));
  if (!place.isAsking && !session.unsaved && !session.isLost) {
    const { id, project } = session;
    place.isAsking = true;
    awaiting(`projects/${id}/view`, { of, part, basis }, (answer) => {
      place.isAsking = false;
      if (id !== session.id) return;
      if (answer && answer.version !== project.version) return void poll();
      views.set(key, answer ?? { refused: { problems: [] } });
      if (views.size > MOST_VIEWS) views.delete(views.keys().next().value);
    });
  }
  return place.last && { ...place.last, isOld: true };
}

export const checked = () => view("check", { on: inputDigests() });

// Files

export function upload(files, isNew) {
  const [mostFiles, mostBytes, mostInAll] = session.home.limits;
  const large = files.find((file) => file.size > mostBytes);
  if (large) {
    const values = { file: large.name, mb: mostBytes / 1e6 };
    return complain(_("{file} is larger than the limit of {mb} MB. Save the table alone.", values));
  }
  if (files.length > mostFiles || files.reduce((sum, file) => sum + file.size, 0) > mostInAll) {
    const values = { files: mostFiles, mb: mostInAll / 1e6 };
    return complain(_("The files pass the limit of {files} files or {mb} MB in all.", values));
  }
  const body = new FormData();
  for (const file of files) body.append("files", file);
  session.complaints = [];
  return files.length && (isNew ? exchange("files", body) : inTurn("files", () => body));
}

export const preparing = new Set();

export async function download(path) {
  preparing.add(path);
  session.redraw();
  await queue;
  const response = await exchange(path);
  if (response) {
    const header = response.headers.get("Content-Disposition");
    const encoded = /filename\*=UTF-8''(.+)/.exec(header)?.[1];
    const name = encoded ? decodeURIComponent(encoded) : /filename="?([^"]+)/.exec(header)[1];
    const href = URL.createObjectURL(await response.blob());
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
  preparing.delete(path);
  session.redraw();
}

// Addresses are #/PROJECT/SCREEN/..., so that Back, Forward and a reload keep the place.
export const route = () => location.hash.split("/").slice(1);
export const address = (...parts) => `#/${[session.id, ...parts].join("/")}`;
export const go = (...parts) => (location.hash = address(...parts));
