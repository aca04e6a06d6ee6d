// The apparatus of art. 7 to 12: bells, levers, the cast-iron case, its crank and the winches.

import { postOf, say, term } from "./line.js";
import { html, times } from "./markup.js";
import {
  at, box, casting, glass, gong, handle, plate, reading, screw, shadow, smallWindow, thrownLever, writing,
} from "./parts.js";

const TOP = 252; // of the case
export const BOTTOM = 548;
export const FLOOR = 790;

/** Where each window stands. Those of one instrument are side by side, in the order a train meets them. */
export function layOut(post) {
  const order = (i) => (i.direction === "odd" ? [i.rear, i.ahead] : [i.ahead, i.rear]).filter(Boolean);
  const instruments = [...post.instruments].sort((a, b) => order(a)[0].name.localeCompare(order(b)[0].name));
  const windows = instruments.flatMap(order);
  const pitch = windows.length > 2 ? 160 : 220;
  const xOf = (window) => 24 + pitch * (windows.indexOf(window) + 0.5);
  return {
    width: 48 + pitch * windows.length,
    fields: windows.map((window) => ({ ...window, x: xOf(window), farName: postOf(window.far).name, pitch })),
    instruments: instruments.map((i) => ({ ...i, x: (xOf(order(i)[0]) + xOf(order(i).at(-1))) / 2 })),
  };
}

const bell = ({ name, x, farName }) => at(x, 0, html`
  <path d="M-52-400V84M52 122V${TOP}" stroke="#24170c" stroke-width="3.5"/>
  <path d="M-52-400V84M52 122V${TOP}" stroke="#a5794a" stroke-width="1.5" stroke-dasharray="3 2"/>
  ${box(-61, 14, 18, 34, "black")}${box(-58, 18, 12, 26, "brass", 1)}
  <path d="M-58 31l2-3 2 5 2-5 2 5 2-5 2 3" fill="none" stroke="#24170c" stroke-width="1.5"/>
  ${shadow(-62, 78, 124, 42)}${box(-5, 50, 10, 30, "steel")}
  <g class="bell" data-bell="${name}">
    <circle cx="5" cy="48" r="34" opacity=".25"/>
    ${at(0, 41, gong(33))}
    <g transform="translate(38 80)"><g class="hammer"><path d="M0 0l4-32" stroke="#c9cdcd" stroke-width="2.5"/>
      <circle cx="4" cy="-34" r="5.5" fill="url(#gong)"/></g></g>
  </g>
  ${box(-62, 78, 124, 46, "oak")}${box(-66, 74, 132, 7, "oak")}${box(-54, 87, 108, 32, "black", 2)}
  <text class="stated" y="109" data-heard="${name}" data-width="100"></text>
  ${handle(
    { name: say("flap-named", name, farName), area: [-68, 80, 136, 82], style: "flap", shows: `flap ${name}`,
      when: "down" },
    at(0, 121, html`
      <g class="shut">${box(-55, -35, 110, 35, "brass", 2)}
        <rect x="-50" y="-30" width="100" height="25" fill="none" stroke="#5c4012" opacity=".6"/>
          ${screw(0, -27, 3.5)}</g>
      <g class="fallen"><rect x="-58" width="116" height="35" rx="2" fill="url(#enamel)" stroke="#b9251d"
        stroke-width="3"/>
        ${writing(0, 24, farName, "engraved", 104)}</g>${box(-40, -2, 80, 4, "steel", 2)}`),
  )}`);

const bellButton = ({ name, x, farName }) => at(x + 52, TOP, handle(
  { name: say("button-named", name, farName), area: [-25, -88, 52, 78], control: `bell ${name}`, to: farName },
  html`<g class="plunger">${box(-4, -64, 8, 34, "brass-rod")}
    <path d="M-16-62c0-17 32-17 32 0 0 6-32 6-32 0z" fill="url(#ivory)" stroke="#5d5238"/></g>`,
  box(-11, -42, 22, 8, "brass-rod"), box(-14, -35, 28, 36, "column"),
));

const blockingLever = ({ name, x, instrument }) => at(x, TOP, handle(
  { name: say("lever-named", name), area: [-40, -88, 66, 92], control: `rod ${name}`, lever: instrument, window: name },
  html`<g class="plunger">${box(-7, -62, 14, 60, "steel")}${box(-13, -58, 26, 9, "brass-rod")}
    <path d="M-26-66c0-22 52-22 52 0 0 13-52 13-52 0z" fill="url(#ebony)" stroke="#000"/></g>`,
  box(-14, -20, 28, 12, "brass-rod"), box(-22, -10, 44, 11, "brass-rod"),
));

// The sector turns about a pivot under the glass, and shows one of its two halves.
const sector = (name) => html`<clipPath id="glass-${name}"><circle r="37"/></clipPath>
  <g clip-path="url(#glass-${name})"><g transform="translate(0 86)"><g class="sector" data-shows="sector ${name}">
    <path d="M0 0V-140A140 140 0 0 0-140 0z" fill="#faf5e4"/><path d="M0 0V-140A140 140 0 0 1 140 0z" fill="#c4231a"/>
  </g></g></g>`;

const field = ({ name, x, pitch, direction, entry, farName }) => at(x, 0, html`
  <rect x="${7 - pitch / 2}" y="298" width="${pitch - 14}" height="234" rx="9" fill="#0002" stroke="#0b1710"
    stroke-width="2"/>
  <rect x="${12 - pitch / 2}" y="303" width="${pitch - 24}" height="224" rx="6" fill="none" stroke="#c9a552"
    opacity=".6"/>
  ${at(0, 366, glass(37, say("window-named", name), `window ${name}`, sector(name)))}
  ${plate(0, 304, 46, name, "brass")}${reading(0, 431, `window ${name}`)}
  ${writing(0, 456, `${say(entry ? "to" : "from")} ${farName}`, "lettered", pitch - 34)}
  <path class="painted" transform="translate(0 471) scale(${direction === "odd" ? 1 : -1} 1)"
    d="M46 0 28-6l3 4.8H-32L-38-5h-9l5 5-5 5h9l6-3.8H31L28 6z"/>
  <g class="dead" data-shows="wire ${name}" data-when="dead" transform="translate(0 473) rotate(-2) scale(.86)">
    ${plate(0, 0, 126, say("wire-dead"))}</g>`);

const contact = ({ name }, x) => at(x, 501,
  at(-14, 0, smallWindow(12, say("contact-named", term(name)), `contact ${name}`)),
  reading(26, 5, `contact ${name}`, 44, "stated small"));

const release = ({ name }, x) => at(x, 501, handle(
  { name: say("release-named", term(name)), area: [-30, -24, 60, 52], style: "release", shows: `seal ${name}`,
    when: "broken", warning: say("seal-warning", term(name)) },
  html`<circle cx="-14" r="9" fill="url(#brass)" stroke="#0008"/>${box(-16, -4, 36, 8, "brass", 4)}${screw(-14, 0)}
    <path class="thread" d="M14-5c9 3 5 14-2 20C4 12 6 2 14-5"/>
      <path class="thread cut" d="M14-5c7 1 9 5 10 10M14 0c-6 4-3 9-8 12"/>
    <circle class="lead" cx="12" cy="16" r="6.5" fill="#9aa0a3" stroke="#33383a" stroke-width="2"/>`,
));

const key = ({ name, x }) => at(x, 366, handle(
    { name: say("key-named", term(name)), area: [-26, -32, 52, 78], style: "key", shows: `key ${name}`, when: "in" },
    html`<ellipse rx="13" ry="19" fill="url(#brass)" stroke="#0009"/>
      <path d="M-3.5 10l2-10a4.5 4.5 0 1 1 3 0l2 10z" fill="#120d05"/>
      <g class="bow"><path d="M0-4v24" stroke="#dfe3e3" stroke-width="5" stroke-linecap="round"/>
        <ellipse cy="29" rx="11" ry="8" fill="none" stroke="#dfe3e3" stroke-width="4.5"/></g>`,
));

function fittings(i) {
  if (!i.rear) return "";
  const side = i.direction === "odd" ? 1 : -1;
  return i.ahead ? [contact(i, i.x + 80 * side), release(i, i.x - 80 * side), key(i)]
    : [contact(i, i.x - 32), release(i, i.x + 44)];
}

const crank = (width) => at(width + 96, 400, html`
  ${shadow(-96, -20, 96, 40)}${casting(-98, -46, 16, 92, "moulding")}${casting(-84, -22, 84, 44, "moulding")}
  <circle r="36" fill="url(#iron)" stroke="#0b1710" stroke-width="2"/>
    <circle r="29" fill="none" stroke="#c9a552" opacity=".6"/>
  ${handle({ name: `${say("crank")}. ${say("crank-help")}`, area: [-92, -92, 184, 184], style: "crank" }, html`
    <circle class="orbit" r="64"/><path class="orbit-tip" d="M-5-71l12 7-12 7z"/>
    <g class="arm"><path d="M-13 0-7 64H7L13 0a13 13 0 0 0-26 0z" fill="url(#steel)" stroke="#1c1f20"/>
      <circle r="9" fill="url(#gong)" stroke="#0009"/><rect x="-4" y="-4" width="8" height="8" fill="#3b2a0c"/>
      <g transform="translate(0 64)"><g class="grip"><circle cx="3" cy="5" r="22" opacity=".3"/>
        <circle r="21" fill="url(#boxwood)" stroke="#2a1505"/>${screw(0, 0, 5)}</g></g></g>`)}
  <text class="stated count" y="-100"></text>`);

export function blockCase({ width, fields, instruments }) {
  const corners = [12, width - 12].flatMap((x) => [TOP + 54, BOTTOM - 24].map((y) => screw(x, y)));
  return html`
    ${fields.map(bell)}${shadow(0, TOP, width, BOTTOM - TOP)}${fields.map(bellButton)}
    ${fields.map(blockingLever)}
    ${casting(0, TOP + 10, width, BOTTOM - TOP - 10)}${corners}
    ${casting(-14, TOP, width + 28, 13, "moulding")}${casting(-7, TOP + 13, width + 14, 26, "iron")}
    <path d="M-7 ${TOP + 40}h${width + 14}" stroke="#0b1710" stroke-width="3" opacity=".7"/>
    ${writing(width / 2, TOP + 32, `${say("maker")} · ${say("maker-town")}`, "lettered maker", width - 40)}
    ${casting(-7, BOTTOM - 8, width + 14, 9, "moulding")}${casting(-16, BOTTOM, width + 32, 16, "moulding")}
    ${fields.map(field)}${instruments.map(fittings)}${crank(width)}`;
}

const winch = ({ name, x }) => at(x, 668, html`
  ${box(-6, -104, 12, 50, "steel")}
  ${writing(-42, -76, term(name), "lettered", 56)}
  <g class="bolt" data-shows="latch ${name}" data-when="latched">${box(-11, -96, 22, 22, "brass-rod")}</g>
  <path d="M-55 0v${FLOOR - 668}M55 0v${FLOOR - 668}" stroke="#9aa0a0" stroke-width="3" stroke-dasharray="5 1.5"/>
  ${handle(
    { name: say("winch-named", term(name)), area: [-66, -76, 132, 184], style: "winch", shows: `winch ${name}`,
      when: "clear" },
    html`<circle cx="4" cy="7" r="60" opacity=".3"/><circle r="52" fill="#0b120e"/>
      <g class="drum">${times(6, (n) => html`<path d="M-5 0c9-18-6-32 1-48h8C-2-32 15-18 5 0z"
        transform="rotate(${60 * n + 30})" fill="#3f634b" stroke="#0b1710"/>`)}
        <circle r="52" fill="none" stroke="#0b1710" stroke-width="14"/>
          <circle r="52" fill="none" stroke="#4b7057" stroke-width="10"/>
        <circle r="52" fill="none" stroke="#c9a552" opacity=".7"/>
        <path d="M-11 0-6 56H6L11 0a11 11 0 0 0-22 0z" fill="#b1271d" stroke="#2c0906"/>
        <circle cy="56" r="15" fill="url(#ebony)" stroke="#8b9192" stroke-width="2"/></g>${screw(0, 0, 9)}
      <rect x="-50" y="78" width="100" height="25" rx="4" fill="url(#enamel)" stroke="#000a"/>
      ${reading(0, 96, `winch ${name}`, 90, "engraved")}`,
  )}`);

export const isolator = ({ name }, label) => thrownLever("#d9d2bb", label, {
  name: say("isolator-named", term(name)), shows: `arm ${name}`, when: "vertical",
});

const switchboard = (x) => at(x, 112, shadow(-60, -92, 120, 216), box(-60, -92, 120, 216, "oak"),
  box(-54, -86, 108, 204, "black"),
  thrownLever("#c8873f", say("switch"),
    { width: 104, name: say("switch"), shows: "switch", when: "out" }));

const crossover = (x) => [
  at(x - 38, 658, thrownLever("#b1271d", term("disc"),
    { name: term("disc"), shows: "disc", when: "closed" })),
  at(x + 38, 658, thrownLever("#2f5d9b", term("crossover"),
    { name: term("crossover"), shows: "crossover", when: "reversed" })),
];

const battery = (x, y) => at(x, y, shadow(-62, 0, 124, 8), box(-66, 0, 132, 9, "oak"), html`
  <path d="M-48 9v26l16-26M48 9v26L32 9" fill="none" stroke="#191b1a" stroke-width="4"/>
  <path d="M-98-96q50 0 54 30M-32-62q14-22 28-4M8-62q14-22 28-4" fill="none" stroke="#b9713a" stroke-width="1.5"/>
  ${[-40, 0, 40].map((cell) => at(cell, 0, html`
    <rect x="-15" y="-32" width="30" height="31" fill="#b9d1b6" opacity=".35"/>${box(-12, -56, 15, 54, "black", 1)}
    ${box(6, -62, 4, 58, "steel", 1)}${box(-8, -66, 7, 10, "brass-rod", 1)}
    <path d="M-17 0v-40l5-7h24l5 7V0z" fill="url(#jar)" stroke="#2e3d33" opacity=".8"/>
      ${box(-14, -51, 28, 6, "black", 1)}`))}`);

export function pedestal(width, floor) {
  const [top, height] = [BOTTOM + 16, floor - BOTTOM - 16];
  const leg = (x) => html`${casting(x - 13, top, 26, height, "column")}
    ${casting(x - 18, top, 36, 12, "moulding")}${casting(x - 22, floor - 16, 44, 16, "moulding")}`;
  return html`${shadow(0, top, width, height)}${casting(8, top, width - 16, height - 6)}
    <rect x="8" y="${top}" width="${width - 16}" height="${height - 6}" opacity=".33"/>${leg(8)}${leg(width - 8)}`;
}

export function winches({ width, instruments }, post) {
  const beside = (i) => (i.rear ? i.x + 106 * Math.sign(i.x - width / 2) : width / 2);
  return html`${pedestal(width, FLOOR)}${instruments.map(winch)}
    ${instruments.filter((i) => i.ahead).map((i) => at(beside(i), 658, isolator(i, term("arm"))))}
    ${post.crossover && crossover(width / 2)}${battery(width + 104, 690)}
    ${post.switchable && switchboard(width + 104)}`;
}
