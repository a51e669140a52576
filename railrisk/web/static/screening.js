// Three tables in, the screening report out.

import { byId, element, save, setError } from "./dom.js";
import { ask, Refusal } from "./service.js";
import { text } from "./texts.js";

const TABLES = {
  speeds: { columns: "track, from_m, to_m, speed_kmh", named: /speed|geschwindigkeit|snelhe/i },
  switches: { columns: "track, position_m", named: /switch|weiche|wissel/i },
  traffic: { columns: "track, substance, wagons_per_year", named: /traffic|verkehr|verkeer/i },
};
const NAMES = Object.keys(TABLES);

const chooser = (name) => byId(`table-${name}`);
const examplePath = (name) => `page/example/${name}.csv`;

let maxBytes;
let running = new AbortController();
// The report on the page, and the very bytes that it was made from.
let shown = null;

export function startScreening(limit) {
  maxBytes = limit;
  byId("tables").replaceChildren(...NAMES.map(box));
  // A file dropped beside the boxes would otherwise replace the page.
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = drop;
  byId("screen").onclick = screen;
  byId("decimal").onchange = changed;
  byId("example").onclick = () => attempt(takeExample);
  byId("download-report").onclick = () => save(shown.report, "screening.html");
  byId("download-rows").onclick = () =>
    attempt(async () => save(await (await post(shown.form, "xlsx")).blob(), "screening.xlsx"));
}

function box(name) {
  const id = `table-${name}`;
  const input = element("input", { id, type: "file", "aria-describedby": `${id}-error` });
  input.onchange = changed;
  return element(
    "div",
    { class: "drop", "data-table": name },
    element("label", { for: id, "data-text": name }, text(name)),
    element("code", {}, TABLES[name].columns),
    input,
    element("a", { href: examplePath(name), download: `${name}.csv`, "data-text": "sample" }, text("sample")),
    element("div", { id: `${id}-error`, class: "error", role: "alert" }),
  );
}

function put(name, file) {
  const holder = new DataTransfer();
  holder.items.add(file);
  chooser(name).files = holder.files;
}

function drop(event) {
  const files = [...event.dataTransfer.files];
  if (!files.length) return;
  event.preventDefault();
  const target = files.length === 1 && event.target.closest?.(".drop")?.dataset.table;
  const unplaced = [];
  const taken = new Set();
  for (const file of files) {
    const fitting = target ? [target] : NAMES.filter((name) => TABLES[name].named.test(file.name));
    if (fitting.length === 1 && !taken.has(fitting[0])) {
      taken.add(fitting[0]);
      put(fitting[0], file);
    } else {
      unplaced.push(file.name);
    }
  }
  byId("network").scrollIntoView();
  if (unplaced.length) {
    clear();
    setError("network", text("whichTable", unplaced.join(", ")));
  } else {
    changed();
  }
}

async function takeExample() {
  for (const name of NAMES) {
    put(name, new File([await (await ask(examplePath(name))).blob()], `made-up-${name}.csv`));
  }
  screen();
}

function clear() {
  running.abort();
  running = new AbortController();
  shown = null;
  byId("screening").hidden = true;
  setStatus("");
  for (const id of ["network", ...NAMES.map((name) => `table-${name}`)]) setError(id);
}

function changed() {
  if (NAMES.every((name) => chooser(name).files.length)) screen();
  else clear();
}

function screen() {
  clear();
  attempt(makeReport);
}

function setStatus(key) {
  byId("network-status").dataset.text = key;
  byId("network-status").textContent = text(key);
}

async function attempt(work) {
  const { signal } = running;
  setStatus("working");
  try {
    await work();
  } catch (error) {
    if (signal.aborted) return;
    if (!(error instanceof Refusal)) throw error;
    showRefusal(error);
  }
  if (!signal.aborted) setStatus(shown ? "done" : "");
}

function showRefusal(refusal) {
  const line = (fault) => element("li", {}, `${fault.place}: ${fault.problem}`);
  for (const name of NAMES) {
    const own = refusal.faults.filter((fault) => fault.table === name);
    if (own.length) setError(`table-${name}`, text("badTable"), element("ul", { lang: "en" }, ...own.map(line)));
  }
  if (!refusal.faults.length || refusal.faults.some((fault) => !fault.table)) setError("network", refusal.message);
}

function post(form, format) {
  const decimal = byId("decimal").value;
  const parameters = new URLSearchParams({ format, ...(decimal && { decimal }) });
  return ask(`screen?${parameters}`, { method: "POST", body: form, signal: running.signal });
}

async function makeReport() {
  const { signal } = running;
  const files = NAMES.map((name) => chooser(name).files[0]);
  if (files.reduce((bytes, file) => bytes + (file?.size ?? 0), 0) > maxBytes) {
    throw new Refusal(text("tooLarge", maxBytes / 1e6));
  }
  const form = new FormData();
  for (const [index, name] of NAMES.entries()) {
    const content = await files[index]?.arrayBuffer().catch(() => null);
    if (content) form.append(name, new Blob([content]), files[index].name);
    else setError(`table-${name}`, text(files[index] ? "changedFile" : "noFile"));
  }
  if (signal.aborted || !NAMES.every((name) => form.has(name))) return;
  const response = await post(form, "html");
  const report = await response.blob();
  if (signal.aborted) return;
  shown = { report, form };
  const notices = JSON.parse(response.headers.get("Railrisk-Notices") ?? "[]");
  byId("notices").replaceChildren(...notices.map((notice) => element("p", { class: "notice" }, notice)));
  const earlier = byId("report").firstChild;
  if (earlier) URL.revokeObjectURL(earlier.src);
  const src = URL.createObjectURL(report);
  byId("report").replaceChildren(element("iframe", { src, sandbox: "", title: text("report") }));
  byId("screening").hidden = false;
}
