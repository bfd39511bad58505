// The line to the server, which holds the project and its answers, and the tab's own memory.

import { language, say } from "./words.js";

const token = new URLSearchParams(location.search).get("token");
const IDLE_POLL_MS = 3000;
export const state = { version: -1 };
export const listeners = { change() {}, progress() {} };
let polling = false;

async function request(path, options = {}) {
  const response = await fetch(path, { ...options, headers: { Authorization: `Bearer ${token}` } });
  if (!response.ok) throw new Error(`${response.status}`);
  return response;
}

async function exchange(path, options) {
  let news;
  try {
    news = await (await request(path, options)).json();
  } catch (error) {
    const unheard = options ? "not_sent" : "server_gone";
    return complain("server", say(/^(400|413)$/.test(error.message) ? "not_accepted" : unheard));
  }
  if (news.version < state.version) return;
  const isWhole = "opened" in news;
  if (isWhole) for (const key of Object.keys(state)) delete state[key];
  Object.assign(state, news);
  if (isWhole) listeners.change();
  listeners.progress();
  if (state.job || state.tracing) poll();
}

export function complain(about, ...problems) {
  const both = problems.map((one) => (typeof one === "string" ? { en: one, zh: one } : one));
  if (JSON.stringify(both) === JSON.stringify(state.refusal?.problems)) return;
  state.refusal = { about, problems: both };
  if (about === "server") state.job = state.tracing = null;
  listeners.change();
  listeners.progress();
}

export async function poll() {
  if (polling) return;
  polling = true;
  do await exchange(`/api/state?seen=${state.version}`);
  while (state.job || state.tracing);
  polling = false;
}

// Another tab may change the project, and the server may be ended.
export const watch = () =>
  setInterval(() => document.hidden || state.refusal?.about === "server" || poll(), IDLE_POLL_MS);

// Actions go one after another, so that the last one made is the last one heard.
let queue = Promise.resolve();
const inTurn = (path, body) => (queue = queue.then(() => exchange(path, { method: "POST", body })));

export const act = (what, more = {}) =>
  inTurn("/api/action", JSON.stringify({ do: what, ...more }));

export function upload(files, purpose) {
  const [mostFiles, mostBytes, mostInAll] = state.limits;
  const large = files.find((file) => file.size > mostBytes);
  if (large) return complain("files", say("too_large", { name: large.name, mb: mostBytes / 1e6 }));
  if (files.length > mostFiles || files.reduce((sum, file) => sum + file.size, 0) > mostInAll) {
    return complain("files", say("too_many", { files: mostFiles, mb: mostInAll / 1e6 }));
  }
  const body = new FormData();
  for (const file of files) body.append("files", file);
  return files.length && inTurn(`/api/files/${purpose}`, body);
}

export const preparing = new Set();

export async function download(what) {
  preparing.add(what);
  listeners.change();
  try {
    const response = await request(`/api/download/${what}`);
    const name = /filename=(.+)/.exec(response.headers.get("Content-Disposition"))?.[1];
    if (!name) return complain("download", ...(await response.json()).problems);
    const href = URL.createObjectURL(await response.blob());
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch {
    complain("server", say("server_gone"));
  } finally {
    preparing.delete(what);
    listeners.change();
  }
}

// What is typed but not yet sent lives here, so that neither a redraw nor a reload loses it.
const slot = (name) => `${state.opened}/${name}`;
export const recall = (name, otherwise) =>
  JSON.parse(sessionStorage.getItem(slot(name))) ?? otherwise;
export const remember = (name, value) => sessionStorage.setItem(slot(name), JSON.stringify(value));

export function go(step) {
  remember("step", step);
  listeners.change(true);
}

export const said = (answer) => answer?.said?.[language];
