// The inside of the two instruments of one section, cut open, and moving as the real ones do.

import { line, on, postOf, say } from "./line.js";
import { semaphore } from "./lineside.js";
import { all, fill, html, one, squeeze, times } from "./markup.js";
import { at, box, casting, writing } from "./parts.js";

const GENERAL = "†"; // of the general Siemens design, and not from the instruction
const WIDTH = 372;

const label = (x, y, key, mark = "", width = 130) => writing(x, y, `${say(`inside-${key}`)}${mark}`, "lettered small", width);

const inductor = html`
  <path d="M-24 26v-44a24 24 0 0 1 48 0v44" fill="none" stroke="#a3271d" stroke-width="13"/>
  <g transform="translate(0 10)"><g class="armature"><path d="M-15-8v16m30-16v16" stroke="#c3c8c8" stroke-width="4"/>
    ${box(-12, -6, 24, 12, "brass-rod")}<path d="M0 0v30" stroke="#dfe3e3" stroke-width="5"/>
    <circle cy="30" r="7" fill="url(#boxwood)"/></g></g>`;

const magnet = html`${[-15, 15].map((y) => html`<rect x="-20" y="${y - 9}" width="34" height="18" rx="4" fill="#b9713a"/>
    <path d="${times(6, (n) => `M${-15 + 5 * n} ${y - 9}v18`).join("")}" stroke="#5c3210"/>`)}
  <g transform="translate(24 0)"><path class="anchor" d="M18-13 0-20v40l18-7" fill="none" stroke="#dfe3e3" stroke-width="4"/></g>`;

// It turns about its axle. Its red half comes before the glass as the cam on that axle comes over the rod's catch.
const sector = html`<g class="wheel-of-teeth">
    <path d="M0 0-74.1-13.1A75 75 0 0 0-63.6 39.7z" fill="#faf5e4"/><path d="M0 0-63.6 39.7A75 75 0 0 0-16.9 73.1z" fill="#c4231a"/>
    <path d="M-76.8-13.5A78 78 0 0 0-17.5 76" fill="none" stroke="#c3c8c8" stroke-width="6" stroke-dasharray="3.5 4.5"/>
    <path d="M0 0 20-22" stroke="#d9b45c" stroke-width="8" stroke-linecap="round"/></g>
  <circle r="7" fill="url(#gong)"/><circle cx="-52" cy="10" r="16" fill="#cfe8ff22" stroke="#d9b45c" stroke-width="4"/>`;

const rod = (length) => html`<g class="rod">${box(-5, 14, 10, length, "steel")}${box(-19, 92, 16, 7, "steel", 1)}
  <path d="M-19 20c0-18 38-18 38 0 0 9-38 9-38 0z" fill="url(#ebony)" stroke="#8b9192"/></g>`;

const winch = html`<g class="winch-drum"><circle r="25" fill="#4b7057" stroke="#0b1710" stroke-width="2"/>
  <path d="M-7-26h14v16H-7z" fill="#0b120e"/><path d="M0 0h26" stroke="#b1271d" stroke-width="7"/></g>`;

function instrument(role) {
  const entry = role === "entry";
  return html`<g data-end="${role}">${casting(0, 44, WIDTH, 152)}${box(8, 52, WIDTH - 16, 136, "black")}
    <path class="wire" d="M86 112h34M140 74V26${entry ? "H600" : "H0"}"/>
    <path class="wire earth" d="M26 130H16v76m-9 0h18m-15 4h12m-9 4h6"/>
    ${at(56, 106, inductor)}${at(140, 104, magnet)}${at(262, 104, sector)}${at(304, 0, rod(entry ? 194 : 170))}
    ${label(58, 180, "inductor", "", 96)}${label(160, 180, "magnet", GENERAL, 96)}${label(276, 160, "sector", "", 44)}
    ${label(340, 150, "rod", "", 54)}
    ${entry && [at(304, 236, winch), label(236, 242, "winch", "", 76),
      html`<path class="wire earth" d="M329 240H440"/><g class="signal" transform="translate(440 262) scale(1.3)">${semaphore}</g>`]}
    <text class="lettered" x="110" y="228" data-width="150"></text></g>`;
}

/** The window whose section is drawn, and its two posts. */
const ends = (post, { far, entry }) => (entry ? [post, postOf(far)] : [postOf(far), post]);

export function showInside(panel, post, fields) {
  fill(panel, html`<svg class="apparatus" viewBox="0 0 900 270" role="img" aria-label="${say("inside")}">
      ${at(10, 0, instrument("entry"))}${at(518, 0, instrument("exit"))}${label(450, 18, "wire")}</svg>
    <div tabindex="0"><p class="why" aria-live="polite"></p><p class="aside">${say("inside-sources", GENERAL)}</p></div>`);
  const [before, turns] = [{}, { entry: 0, exit: 0 }];
  let [field, cranking] = [fields.find(({ entry }) => entry), "entry"];
  on("state", () => {
    const sectors = line.posts[post.id]?.sector;
    if (!sectors) return;
    // It goes to whichever section is being worked. Of two that move together, it stays with its own.
    const moved = fields.filter(({ name }) => before[name] !== undefined && before[name] !== sectors[name]);
    field = moved.includes(field) ? field : moved[0] ?? field;
    const sector = sectors[field.name];
    if (moved.length) {
      cranking = sector > before[field.name] ? "entry" : "exit";
      turns[cranking] += Math.abs(sector - before[field.name]);
      for (const wire of all(".wire:not(.earth)", panel)) wire.animate({ stroke: ["#ffe14d", "#ffe14d", "#b9713a"] }, 600);
    }
    Object.assign(before, sectors);
    draw(panel, ends(post, field), field, { sector, cranking, turns });
  });
}

function draw(panel, [rear, ahead], { direction }, { sector, cranking, turns }) {
  const { blocking } = line.plan.crank;
  const stage = sector === 0 ? "free" : sector === blocking ? "locked" : cranking;
  const signal = rear.instruments.find((i) => i.ahead?.far === ahead.id && i.direction === direction).name;
  const shown = line.posts[rear.id];
  Object.assign(panel.dataset, { stage, winch: shown?.winch[signal] ?? "stop" });
  panel.style.setProperty("--sector", sector / blocking);
  panel.style.setProperty("--rocked", sector % 2 ? 1 : -1);
  one(".signal", panel).dataset.value = shown?.arm[signal] ?? "unknown";
  for (const [role, { name }] of [["entry", rear], ["exit", ahead]]) {
    const end = one(`[data-end=${role}]`, panel);
    end.style.setProperty("--turns", turns[role]);
    fill(one(":scope > text:last-of-type", end), name);
  }
  fill(one(".why", panel), say(`inside-${stage}`, rear.name, ahead.name, sector, blocking));
  if (!panel.hidden) squeeze(panel);
}
