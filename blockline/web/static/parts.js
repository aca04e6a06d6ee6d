// The maker's stock of paints and small parts, and the way a part follows its reading.

import { line, say, term } from "./line.js";
import { all, html, one, scatter, squeeze, times } from "./markup.js";

const stops = (colours) => colours.map((colour, n) =>
  html`<stop offset="${n / (colours.length - 1)}" stop-color="${colour}"/>`);
const across = (id, ...colours) => html`<linearGradient id="${id}">${stops(colours)}</linearGradient>`;
const down = (id, ...colours) => html`<linearGradient id="${id}" x2=".08" y2="1">${stops(colours)}</linearGradient>`;
const round = (id, ...colours) =>
  html`<radialGradient id="${id}" cx=".36" cy=".3" r=".8">${stops(colours)}</radialGradient>`;

/** One set for the page, outside any drawing that may be hidden. */
export function paints() {
  const chance = scatter(1847);
  const speck = (n) => html`<circle cx="${90 * chance()}" cy="${90 * chance()}" r="${0.4 + 0.8 * chance()}"
    fill="${n % 2 ? "#000" : "#dfe8cf"}" opacity="${n % 2 ? 0.17 : 0.06}"/>`;
  return html`<svg class="paints" aria-hidden="true"><defs>
    ${down("iron", "#41654d", "#30513c", "#274433", "#1c3226")}
    ${down("moulding", "#6b8f72", "#365a43", "#2a4935", "#12211a")}
    ${across("column", "#14241b", "#4a7056", "#2d4c39", "#1f382a", "#101d16")}
    ${down("black", "#4b4e4c", "#242726", "#131514")}
    ${down("brass", "#f8e7ac", "#d9b45c", "#a87d2c", "#d2ab55", "#7c5a1e")}
    ${across("brass-rod", "#6e4e18", "#fbecb4", "#cfa64e", "#9a7228", "#5c4012")}
    ${across("steel", "#4c5254", "#f0f2f0", "#a9afb0", "#70777a", "#383d3f")}
    ${down("oak", "#a9753c", "#8a5a2a", "#6c421c")}
    ${down("enamel", "#fffcf0", "#ece3c8")}
    ${across("jar", "#9fb7a699", "#e9f5e6cc", "#a9c2b088", "#5d776899")}
    ${round("gong", "#fffbe0", "#e8c877", "#b98d36", "#7b571b", "#4a320e")}
    ${round("ebony", "#8d8880", "#2c2926", "#121110", "#050505")}
    ${round("ivory", "#ffffff", "#f3ebd3", "#b9aa84")}
    ${round("boxwood", "#e9b878", "#a9682f", "#6a3a16", "#381c08")}
    <radialGradient id="depth">
      <stop offset=".72" stop-opacity="0"/><stop offset="1" stop-opacity=".5"/></radialGradient>
    <pattern id="cast" width="90" height="90" patternUnits="userSpaceOnUse">${times(260, speck)}</pattern>
  </defs></svg>`;
}

export const at = (x, y, ...parts) => html`<g transform="translate(${x} ${y})">${parts}</g>`;

export const box = (x, y, width, height, paint, rx = 3) =>
  html`<rect x="${x}" y="${y}" width="${width}" height="${height}" rx="${rx}" fill="url(#${paint})"/>`;

export const shadow = (x, y, width, height) => [14, 9, 4].map((spread) =>
  html`<rect x="${x + 9 - spread}" y="${y + 12 - spread}" width="${width + 2 * spread}"
    height="${height + 2 * spread}" rx="${spread + 4}" opacity=".13"/>`);

export const casting = (x, y, width, height, paint = "iron") => html`${box(x, y, width, height, paint, 4)}
  ${box(x, y, width, height, "cast", 4)}
  <path d="M${x + 1} ${y + height - 3}V${y + 1}h${width - 4}" fill="none" stroke="#cfe6c8" opacity=".25"/>`;

export const screw = (x, y, r = 4.5) => html`<circle cx="${x}" cy="${y}" r="${r}" fill="url(#gong)" stroke="#0007"/>
  <path d="M${x - r} ${y}h${2 * r}" transform="rotate(${(x * 37 + y * 11) % 180} ${x} ${y})" stroke="#3b2a0c"/>`;

export const gong = (r) => html`<g class="gong"><circle r="${r}" fill="url(#gong)" stroke="#3d2a0b"/>
  <circle r="${r * 0.76}" fill="none" stroke="#fff6cf" opacity=".35"/>${screw(0, 0, 6)}</g>`;

export const writing = (x, y, text, style, width = 999) =>
  html`<text class="${style}" x="${x}" y="${y}" data-width="${width}">${text}</text>`;

export const plate = (x, y, width, text, paint = "enamel") => html`
  <rect x="${x - width / 2}" y="${y - 13}" width="${width}" height="26" rx="${paint === "brass" ? 13 : 4}"
    fill="url(#${paint})" stroke="#000a"/>${writing(x, y + 6.5, text, "engraved", width - 10)}`;

/** A reading in words, such as `window 1a`. */
export const reading = (x, y, item, width = 999, style = "stated") =>
  html`<text class="${style}" x="${x}" y="${y}" data-says="${item}" data-width="${width}"></text>`;

/** A round glass in a brass ring, with `behind` showing through it. */
export const glass = (r, name, item, behind) => html`
  <g role="img" data-name="${name}" data-shows="${item}">
    <circle cx="2" cy="4" r="${r * 1.26}" opacity=".35"/>
    <circle r="${r * 1.24}" fill="url(#brass)" stroke="#2c1f08"/>
    <circle r="${r * 1.07}" fill="url(#brass)" transform="rotate(180)"/>
    ${behind}<circle r="${r}" fill="url(#depth)" stroke="#1b1408" stroke-width="1.5"/>
    <path transform="scale(${r})" d="M-.8-.2A.82.82 0 0 1 .1-.82 1.3 1.3 0 0 0-.8-.2z" fill="#fff" opacity=".55"/>
  </g>`;

export const smallWindow = (r, name, item) => glass(r, name, item, html`<circle class="colour" r="${r}"/>`);

/** A part to press. It stands `on` while its reading is `when`. The server says what it gives. */
export function handle({ name, area: [x, y, width, height], style = "", ...data }, ...parts) {
  const marks = Object.entries({ control: data.shows, ...data }).map(([key, value]) => value && html` data-${key}="${value}"`);
  return html`<g class="handle ${style}" data-name="${name}"${marks}>${parts}
    <rect class="area" role="button" tabindex="0" aria-label="${name}"
      x="${x}" y="${y}" width="${width}" height="${height}" rx="10"/></g>`;
}

/** What a screen reader meets of a part. A handle's lettering is outside it, as that is not its name. */
export const spoken = (part) => one(":scope > .area", part) ?? part;

/** A lever on its pulley, seen from the front: it is thrown from up to down. */
export const thrownLever = (colour, label, { width = 66, ...data }) => handle(
  { area: [-width / 2, -78, width, 190], ...data },
  box(-17, -26, 34, 52, "black", 6), box(-7, -34, 14, 68, "column", 7),
  html`<g class="throw"><rect x="-5" y="-52" width="10" height="54" rx="2" fill="${colour}" stroke="#0009"/>
    ${box(-6.5, -76, 13, 28, "steel", 6)}<path d="M5-44l7-5v-20" fill="none" stroke="#c3c8c8" stroke-width="2.5"/></g>`,
  screw(0, 0, 7), writing(0, 93, label, "lettered small", width - 2),
    reading(0, 110, data.shows, width - 2, "stated small"),
);

const read = (shown, item) => item.split(" ").reduce((found, key) => found?.[key], shown);

/** Most values are railway terms; a few, such as `out`, mean one thing of a key and another of a post. */
const worded = (item, value) => line.plan.words[`state-${item.split(" ")[0]}-${value}`] ?? term(value);

/** Make every part under `root` show its reading: to the eye by CSS, and to the ear by its label. */
export function follow(root, shown) {
  for (const part of all("[data-shows]", root)) {
    const { shows, when, name } = part.dataset;
    const value = String(read(shown, shows) ?? "");
    part.dataset.value = value;
    part.style.setProperty("--value", value);
    if (when) part.classList.toggle("on", when.split("|").includes(value));
    if (name) spoken(part).setAttribute("aria-label", say("reading", name, worded(shows, value)));
  }
  for (const text of all("[data-says]", root)) {
    const words = String(worded(text.dataset.says, read(shown, text.dataset.says) ?? ""));
    if (text.textContent === words) continue;
    text.textContent = words;
    squeeze(text.parentNode);
  }
}
