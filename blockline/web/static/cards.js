// The paper beside the apparatus: pieces that several pages use.

import { line, on, say, send, showTime, term } from "./line.js";
import { all, fill, html, one } from "./markup.js";
import { cited } from "./rules.js";

const KEPT = 60;
const SPEEDS = [1, 2, 5, 10, 30, 100];
let fading;

export function notify(text, { article, refusal = false } = {}) {
  one("#notice").classList.toggle("refusal", refusal);
  fill(one("#notice"), html`${text}${cited(article)}`);
  clearTimeout(fading);
  if (text) fading = setTimeout(notify, 4000 + 50 * text.length, "");
}

/** Another page, with this one's token and language. */
export function addressOf(page, lang) {
  const query = new URLSearchParams(location.search);
  if (lang) query.set("lang", lang);
  return String(query) ? `${page}?${query}` : page;
}

export const card = (title, body, name = "") =>
  html`<section class="card ${name}"><h2>${title}</h2>${body}</section>`;

export const drawer = (title, body) =>
  html`<details class="card"><summary>${title}</summary>${body}</details>`;

/** A `quiet` command moves nothing that can be seen, so a notice says that it was done. */
export const button = (command, text, quiet = false) =>
  html`<button data-do="${command}" ${quiet && "data-quiet"}>${text}</button>`;

export async function sendAndSay(command, text = command) {
  const { ok } = await send(command);
  if (ok) notify(say("done", text));
  return ok;
}

export const toggle = (pressed, command, undo, text) =>
  html`<button class="${pressed && "on"}" aria-pressed="${String(pressed)}"
    data-do="${command}" data-undo="${undo}">${text}</button>`;

export const option = (value, text) => html`<option value="${value}">${text}</option>`;

export const table = (headings, rows) => html`<table>
  <thead><tr>${headings.map((text) => html`<th scope="col">${text}</th>`)}</tr></thead>
  <tbody>${rows.map((cells) => html`<tr>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>`)}</tbody></table>`;

/** Like entries that follow one another, such as the turns of a blocking, share a row. */
function runs(entries) {
  const found = [];
  for (const entry of entries) {
    const last = found.at(-1);
    if (last?.text === entry.text && last.post === entry.post) last.count++;
    else found.push({ ...entry, count: 1 });
  }
  return found;
}

/** The newest entries first. `named` adds whose each one is. */
export function keepRegister(list, named) {
  let entries = [];
  const row = ({ time, post, text, article, count, form }) => html`<li><time>${showTime(time)}</time>
    <span>${named && post && html`<b>${post}</b> `}${
      form ? html`<a class="article" href="${addressOf(form, line.plan.lang)}">${text}</a>` : text}${count > 1 && html` <b>×${count}</b>`}${cited(article)}</span></li>`;
  const write = (more) => {
    // A line that starts again on new registers numbers its entries afresh.
    const unique = new Map([...entries, ...more].map((e) => [`${e.post} ${e.number} ${e.time}`, e]));
    entries = [...unique.values()].sort((a, b) => (named ? 0 : a.number - b.number)).slice(-KEPT);
    fill(list, entries.length ? runs(entries).map(row).reverse() : html`<li>${say("nothing-yet")}</li>`);
  };
  // An entry may overtake the reading of the register, but not by long.
  const begin = (found = []) => {
    entries = entries.filter((e) => found.length && e.time >= found.at(-1).time && e.heard > performance.now() - 5000);
    write(found);
  };
  on("entry", (entry) => write([{ ...entry, heard: performance.now() }]));
  on("register", begin);
  on("connect", () => begin());
}

export function showHeld(list) {
  on("state", () => fill(list, line.held.map((text) => html`<li>${text}</li>`)));
}

/** Resolves to whether the reader said yes. Escape, like the first button, says no. */
export function ask(question, yes) {
  const dialog = one("dialog");
  dialog.innerHTML = html`<form method="dialog"><p>${question}</p><p class="row">
    <button class="chief" value="" autofocus>${say("leave-it")}</button>
    <button value="yes">${yes}</button></p></form>`;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}

export function callTrains(box, withKinds) {
  const { kinds, termini } = line.plan;
  const way = (direction) => html`<form class="row" name="${direction}">
    <button>${direction === "even" && "← "}${say("call-toward", termini[direction])}${
      direction === "odd" && " →"}</button>
    ${withKinds && html`<select aria-label="${say("kind")}, ${term(direction)}">
      ${kinds[direction].map((kind) => option(kind, term(kind)))}</select>`}
  </form>`;
  fill(box, Object.keys(kinds).map(way));
  for (const form of all("form", box)) {
    onSubmit(form, () => send(`call ${form.name} ${one("select", form)?.value ?? ""}`));
  }
}

export function setClock(box) {
  fill(box, html`<label>${say("speed")} <select></select></label><span></span><span></span>`);
  const [select, [pause, brisk]] = [one("select", box), all("span", box)];
  select.onchange = () => send(`speed ${select.value}`);
  on("state", () => {
    if (!line.clock) return;
    const speeds = [...new Set([...SPEEDS, line.clock.speed])].sort((a, b) => a - b);
    fill(select, speeds.map((speed) => option(speed, `×${speed}`)));
    if (document.activeElement !== select) select.value = line.clock.speed;
    fill(pause, toggle(line.clock.paused, "pause", "run", say("pause")));
    fill(brisk, toggle(line.clock.brisk, "pace brisk", "pace steady", say("brisk")));
  });
}

export function typeCommands(form, label) {
  fill(form, html`<input aria-label="${label}" placeholder="${label}" required maxlength="400"
    autocapitalize="none" autocomplete="off" spellcheck="false"><button>${say("send")}</button>`);
  onSubmit(form, async () => {
    if (await sendAndSay(one("input", form).value)) form.reset();
  });
}

export function onSubmit(form, act) {
  form.onsubmit = (event) => {
    event.preventDefault();
    act(event.submitter?.value ?? "");
  };
}

/** Each page's address, with a code for a tablet's camera. */
export const linkCodes = () => html`<ul class="codes">${line.plan.links.map(({ title, url }, n) => html`<li>
  <details ${line.plan.page === "/teacher" && !n && "open"}><summary>${title}</summary>
    <img src="${addressOf(`/qr/${n}.svg`)}" loading="lazy" alt="${say("code-of", title)}">
    <a href="${url}">${url}</a></details></li>`)}</ul>`;
