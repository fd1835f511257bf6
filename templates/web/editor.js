// The job page. It holds only what was changed and not yet saved; everything else is read from the files.

import { Grid, make } from "./grid.js";

/** How often the files are checked for a change from outside, in milliseconds. */
const POLL = 30;
/** How long to wait after the server has not answered, in milliseconds. */
const RETRY = 2000;
const UNREACHABLE = "The job cannot be reached. Is mpe serve still running?";
/** The width in pixels that the report needs. */
const PAGE_WIDTH = 900;
const REPORT = "report.toml";

/** @param {string} id
 * @returns {HTMLElement} */
const byId = (id) => document.getElementById(id);
const form = byId("job");
const query = `?job=${encodeURIComponent(form.dataset.job)}`;
const fields = [...form.querySelectorAll("[data-path]")];

/** @type {{fields: Record<string, string>, groups: ?object, tables: Record<string, string[][]>}} */
const edits = { fields: {}, groups: null, tables: {} };
/** The digest of each file as the page shows it, and as it was last seen on disk.
 * @type {Record<string, string>} */
let versions = {},
  seen = {};
/** @type {Map<string, Grid>} */
const grids = new Map();
/** @type {?string[][]} */
let groups = null;
/** @type {string[]} */
let transmitters = [];
let previewing = false,
  outdated = false,
  saving = false;

/** @param {string} name
 * @returns {boolean} */
const isEdited = (name) =>
  name === REPORT ? Object.keys(edits.fields).length > 0 || !!edits.groups : name in edits.tables;
/** @returns {boolean} */
const isUnsaved = () => Object.keys(versions).some(isEdited);

/** @param {string} route
 * @returns {Promise<Response>} */
function post(route) {
  const body = JSON.stringify({ ...edits, versions });
  return fetch(route + query, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body,
  });
}

/** @param {string} text Nothing hides the notice. */
function warn(text) {
  byId("alert").firstElementChild.textContent = text;
  byId("alert").hidden = !text;
}

function edited() {
  byId("status").textContent = "Not saved";
  preview();
}

/** Asks for results, one request at a time, and again if something changed meanwhile. */
async function preview() {
  outdated = true;
  if (previewing) return;
  previewing = true;
  try {
    while (outdated) {
      outdated = false;
      show(await (await post("job-preview")).json());
    }
  } finally {
    previewing = false;
  }
}

/** @param {{problems: import("./grid.js").Problem[], panel: string, report?: string, transmitters?: string[], inherited?: object}} result */
function show(result) {
  // The server has escaped everything in it.
  byId("panel").innerHTML = result.panel;
  byId("verdicts").replaceChildren(byId("panel").firstElementChild.cloneNode(true));
  byId("panel").querySelectorAll(".message").forEach(linkToRow);
  for (const note of form.querySelectorAll("span.problem")) {
    const own = result.problems.filter((problem) => `${problem.key}-error` === note.id);
    note.textContent = own.map((problem) => `${problem.message}; ${problem.hint}`).join(". ");
    byId(note.id.replace(/-error$/, ""))?.setAttribute("aria-invalid", String(own.length > 0));
  }
  grids.forEach((grid) => grid.mark(result.problems));
  byId("preview").classList.toggle("stale", !result.report);
  grids.forEach((grid) => grid.showShares(result.shares ?? {}));
  if (!result.report) return;
  byId("rows").innerHTML = result.rows;
  for (const [path, text] of Object.entries(result.inherited)) byId(path).placeholder = text;
  if (transmitters.join("\n") !== result.transmitters.join("\n")) {
    transmitters = result.transmitters;
    drawGroups();
  }
  showReport(result.report);
}

/** Makes a finding that names a row of a table lead to it.
 * @param {HTMLElement} message */
function linkToRow(message) {
  const [, file, row] = message.textContent.match(/\(([^(),]+), row (\d+)/) ?? [];
  const cell = () => grids.get(file)?.input(row - 1, 0);
  if (!cell()) return;
  const onclick = (event) => (event.preventDefault(), cell()?.focus());
  message.replaceChildren(make("a", { href: "#data", onclick }, message.textContent));
}

/** Loads the report behind the one on show, and swaps them at the same scroll position.
 * @param {string} id */
function showReport(id) {
  const frame = make("iframe", {
    title: "The draft report",
    className: "loading",
    src: `preview?id=${id}`,
  });
  frame.onload = () => {
    const shown = byId("preview").querySelector("iframe:not(.loading)");
    frame.onload = null;
    const page = frame.contentDocument;
    page.documentElement.style.zoom = Math.min(1, byId("preview").clientWidth / PAGE_WIDTH);
    // It is displayed only now, so that it is laid out once, at its final size.
    frame.className = "";
    const results = page.getElementById("results")?.getBoundingClientRect().top ?? 0;
    frame.contentWindow.scrollTo(0, shown?.contentWindow.scrollY ?? results);
    shown?.remove();
  };
  byId("preview").querySelector(".loading")?.remove();
  byId("preview").append(frame);
}

function groupsEdited() {
  edits.groups = { all: !groups, listed: (groups ?? []).filter((group) => group.length) };
  edited();
}

function drawGroups() {
  byId("all-together").checked = byId("add-group").hidden = !groups;
  const line = (group, index) => {
    const box = (name) => {
      const input = make("input", { type: "checkbox", checked: group.includes(name) });
      input.onchange = () => {
        input.checked ? group.push(name) : group.splice(group.indexOf(name), 1);
        groupsEdited();
      };
      return make("label", {}, input, ` ${name}`);
    };
    const title = `Group ${index + 1}`;
    return make(
      "div",
      { role: "group", ariaLabel: title },
      make("b", {}, title),
      ...[...new Set([...transmitters, ...group])].map(box),
    );
  };
  byId("group-list").replaceChildren(...(groups ?? []).map(line));
}

/** Takes up the edits that an earlier page left unsaved, as of the files that it had read.
 * @param {{unsaved: typeof edits & {versions: Record<string, string>}}} state */
function restore({ unsaved: { versions: read, ...unsaved } }) {
  Object.assign(edits, unsaved);
  versions = read;
  byId("status").textContent = "Not saved";
  warn("These edits were left unsaved, and are back.");
}

/** Fills in the form from the file, under any edits.
 * @param {{fields: Record<string, string>, groups: ?string[][]}} state */
function showFields(state) {
  for (const field of fields) {
    const { path } = field.dataset;
    const value = edits.fields[path] ?? state.fields[path] ?? "";
    for (const box of field.querySelectorAll("[type=checkbox]")) {
      box.checked = value.split("\n").includes(box.value);
    }
    if (byId(path)) byId(path).value = value;
  }
  groups = state.groups;
  if (edits.groups) groups = edits.groups.all ? null : edits.groups.listed;
  drawGroups();
}

/** @param {string} name
 * @param {?string[][]} rows Absent for a workbook, which cannot be edited here.
 * @param {Record<string, string>} titles
 * @returns {HTMLElement} */
function tableElement(name, rows, titles) {
  grids.delete(name);
  if (!rows) {
    const hint = `Edit ${name} in your spreadsheet. This page follows each save.`;
    return make("p", { className: "hint" }, hint);
  }
  const grid = new Grid(name, edits.tables[name] ?? rows, titles, () => {
    edits.tables[name] = grid.values();
    edited();
  });
  grids.set(name, grid);
  return grid.element;
}

/** Replaces the tables only if one is new, so that the cursor stays where it is.
 * @param {{tables: {name: string, rows: ?string[][]}[], titles: Record<string, string>}} state
 * @param {(name: string) => boolean} isOutdated */
function showTables(state, isOutdated) {
  const elements = state.tables.map(({ name, rows }) => {
    if (grids.has(name) && !isOutdated(name)) return grids.get(name).element;
    return tableElement(name, rows, state.titles);
  });
  const shown = [...byId("tables").children];
  const isSame =
    elements.length === shown.length &&
    elements.every((element, index) => element === shown[index]);
  if (!isSame) byId("tables").replaceChildren(...elements);
}

/** Takes in the files that have changed, except those with unsaved edits. */
async function load() {
  const state = await (await fetch(`job-state${query}`)).json();
  const isFirst = !Object.keys(versions).length;
  if (isFirst && state.unsaved) restore(state);
  const isNew = (name) => state.versions[name] !== versions[name];
  const clashes = Object.keys(versions).filter((name) => isNew(name) && isEdited(name));
  // The answer to a refused save says more, and stays.
  if (clashes.length && byId("alert").hidden)
    warn(`${clashes.join(" and ")} changed outside this page while you were editing.`);
  const showsFile = isFirst || (isNew(REPORT) && !isEdited(REPORT));
  if (showsFile && state.fields) showFields(state);
  showTables(state, (name) => isNew(name) && !isEdited(name));
  seen = state.versions;
  versions = { ...seen, ...Object.fromEntries(clashes.map((name) => [name, versions[name]])) };
  await preview();
}

/** @returns {Promise<boolean>} Whether everything is saved now. */
async function save() {
  if (saving || !isUnsaved()) return !saving;
  saving = true;
  try {
    // A preview that is still under way would keep these edits as unsaved after the save.
    while (previewing) await new Promise((resolve) => setTimeout(resolve, POLL));
    const sent = JSON.stringify(edits);
    const response = await post("job-save");
    const answer = await response.json();
    warn(answer.message ?? "");
    if (!response.ok) return false;
    Object.assign(versions, answer.saved);
    // Whatever was typed while the save was under way is still to be saved.
    if (JSON.stringify(edits) === sent)
      Object.assign(edits, { fields: {}, groups: null, tables: {} });
    byId("status").textContent = isUnsaved() ? "Not saved" : "Saved";
    return !isUnsaved();
  } finally {
    saving = false;
  }
}

async function watch() {
  let wait = POLL;
  try {
    const now =
      document.hidden || saving ? seen : await (await fetch(`job-version${query}`)).json();
    if (!saving && JSON.stringify(now) !== JSON.stringify(seen)) await load();
    if (byId("status").textContent === UNREACHABLE) byId("status").textContent = "";
  } catch {
    byId("status").textContent = UNREACHABLE;
    wait = RETRY;
  }
  setTimeout(watch, wait);
}

for (const field of fields) {
  field.addEventListener("input", () => {
    const ticked = [...field.querySelectorAll("[type=checkbox]:checked")].map((box) => box.value);
    edits.fields[field.dataset.path] = byId(field.dataset.path)?.value ?? ticked.join("\n");
    edited();
  });
}
byId("all-together").onchange = ({ target }) => {
  groups = target.checked ? null : [[...transmitters]];
  drawGroups();
  groupsEdited();
};
byId("add-group").onclick = () => {
  groups.push([]);
  drawGroups();
  byId("group-list").lastElementChild.querySelector("input")?.focus();
};
form.onsubmit = (event) => {
  event.preventDefault();
  save();
};
// Whatever leaves the page, or changes its files, saves first.
addEventListener("click", async (event) => {
  const [link, button] = ["a[data-saved]", "[data-answer]"].map((selector) =>
    event.target.closest(selector),
  );
  if (!button && !(link && isUnsaved())) return;
  event.preventDefault();
  const question = button?.closest(".question");
  const scope = question?.querySelector("input").checked ? "lab" : "job";
  if (!(await save())) return;
  if (link) return location.assign(link.href);
  const body = new URLSearchParams({
    key: question.dataset.key,
    answer: button.dataset.answer,
    for: scope,
  });
  if (!(await fetch(`answer${query}`, { method: "POST", body })).ok)
    warn("The answer could not be saved.");
});
for (const action of document.querySelectorAll("form[data-saved]")) {
  action.onsubmit = async (event) => {
    event.preventDefault();
    if (await save()) action.submit();
  };
}
byId("client.name").addEventListener("input", ({ target }) => {
  const known = [...byId("clients").options].find((option) => option.value === target.value);
  if (!known) return;
  for (const [path, text] of [
    ["client.address", decodeURIComponent(known.dataset.address)],
    ["client.contact", known.dataset.contact],
  ]) {
    if (!byId(path).value) edits.fields[path] = byId(path).value = text;
  }
});
addEventListener("keydown", (event) => {
  if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  save();
});
// The server keeps the edits that it has been sent.
addEventListener("beforeunload", (event) => isUnsaved() && previewing && event.preventDefault());

await load();
watch();
