// What stands still in the view: the Alps, the lake, the vines, the buildings and the wires.

import { html, scatter, times } from "./markup.js";

export const HEIGHT = 384;
export const RAILS = { odd: 272, even: 330 }; // trains keep to the left
export const BEYOND = 1400; // drawn on each side, for screens of any shape
const SHORE = 196;

const points = (list) => list.map((point) => point.map(Math.round).join(",")).join(" ");

function range(from, to, { seed, low, high, step, colour, shade, snow }) {
  const chance = scatter(seed);
  return times(Math.ceil((to - from) / step), (n) => {
    const [x, h] = [from + step * (n + chance() * 0.7), low + (high - low) * chance() ** 1.4];
    const w = h * (1.3 + chance() * 0.7);
    const at = (across, down) => [x + across * w, SHORE - h * (1 - down)];
    const jog = () => (chance() - 0.5) * 0.1;
    const left = [at(-0.1, 0.13 + jog()), at(-0.19, 0.17), at(-0.3, 0.36)];
    const right = [at(0.09, 0.08), at(0.17, 0.22 + jog()), at(0.32, 0.34)];
    const spine = [at(-0.02, 0.18), at(0.07, 0.36), at(0, 0.6), at(0.2, 1)];
    const hem = [at(0.2, 0.43), at(0.12, 0.32), at(0.03, 0.47), at(-0.08, 0.3), at(-0.17, 0.42)];
    const flank = [...right, at(0.55, 0.62 + jog()), at(1.1, 1)];
    const outline = [at(-1.1, 1), at(-0.5, 0.52 + jog()), ...[...left].reverse(), at(0, 0), ...flank];
    const cap = [at(0, 0), ...right, ...hem, ...[...left].reverse()];
    return html`<polygon points="${points(outline)}" fill="${colour}"/>
      ${h > snow && html`<polygon points="${points(cap)}" fill="#fbf6e9"/>`}
      <polygon points="${points([at(0, 0), ...flank, ...spine.reverse()])}" fill="${shade}"/>`;
  });
}

// A Léman barque, with its two lateen sails.
const barque = (x, y) => html`<g transform="translate(${x} ${y}) scale(.6)">
  <path d="M-13 0h27l-5 4h-19z" fill="#4d4238"/>
  <path d="M-1-2-17-24q0 13 3 22zM1-2 17-25q1 13-3 23z" fill="#fdf8ea"/></g>`;

const poplar = (x, size) => html`<g transform="translate(${x} 258) scale(${size})">
  <path d="M0 0v-10" stroke="#4a3b28" stroke-width="2"/>
  <path d="M0-5c-12-6-8-34 0-52 8 18 12 46 0 52z" fill="#4f7046"/>
  <path d="M0-5v-52c8 18 12 46 0 52z" fill="#3c5a3a"/></g>`;

export function backdrop(width) {
  const [from, span, chance] = [-BEYOND, width + 2 * BEYOND, scatter(1902)];
  const band = (y, height, paint) =>
    html`<rect x="${from}" y="${y}" width="${span}" height="${height}" fill="${paint}"/>`;
  const every = (step, make) => times(Math.ceil(span / step), (n) => make(from + step * (n + chance())));
  const cloud = (x) => html`<path transform="translate(${x} ${22 + 50 * chance()})" fill="#fffaf0"
    opacity=".7" d="M0 0q8-12 24-8 12-16 34-6 18-6 28 6 20-2 30 8z"/>`;
  const ripple = (x) => html`<path d="M${x} ${SHORE + 4 + 22 * chance()}h${20 + 50 * chance()}"
    stroke="#e6f1ec" opacity=".55"/>`;
  const slope = (y, paint) => html`<path fill="${paint}"
    d="M${from} 280V${y}q130-12 260 0${"t260 0".repeat(span / 260)}V280z"/>`;
  return html`
    <defs>
      <linearGradient id="sky" x2="0" y2="1">
        <stop offset=".45" stop-color="#8fb6cb"/><stop offset=".8" stop-color="#d5e0d8"/>
        <stop offset="1" stop-color="#f7e6bf"/></linearGradient>
      <linearGradient id="lake" x2="0" y2="1">
        <stop stop-color="#a9cbd2"/><stop offset="1" stop-color="#5f9bb2"/></linearGradient>
      <pattern id="vines" width="9" height="8" patternUnits="userSpaceOnUse" patternTransform="skewX(-28)">
        <rect width="9" height="8" fill="#b7b565"/><ellipse cx="4" cy="4" rx="2.6" ry="3.6" fill="#7d9a4b"/></pattern>
      <pattern id="sleepers" width="9" height="4" patternUnits="userSpaceOnUse">
        <rect width="4" height="4" fill="#5c4631"/></pattern>
      <pattern id="masonry" width="44" height="22" y="348" patternUnits="userSpaceOnUse">
        <rect width="44" height="22" fill="#b9a988"/><rect x="10" width="20" height="11" fill="#c4b595"/>
        <path d="M0 .5h44M0 11.5h44M10 0v11m20-11v11M0 11v11m22-11v11" stroke="#9a8b6d"/></pattern>
    </defs>
    ${band(-300, 300 + SHORE, "url(#sky)")}${every(420, cloud)}
    ${range(from, from + span, { seed: 77, low: 70, high: 160, step: 150, snow: 95, colour: "#aab4cb",
      shade: "#5a6a9a44" })}
    ${range(from, from + span, { seed: 4321, low: 30, high: 78, step: 105, snow: 999, colour: "#839bb0",
      shade: "#34507033" })}
    ${band(SHORE, 50, "url(#lake)")}${every(70, ripple)}${every(520, (x) => barque(x, SHORE + 12))}
    ${slope(230, "url(#vines)")}${slope(248, "#cfc19c")}${slope(252, "#8ba457")}
    ${every(150, (x) => poplar(x, 0.55 + 0.45 * chance()))}
    ${band(262, 86, "#97ab60")}${band(348, 200, "url(#masonry)")}${band(345, 4, "#d8cbab")}
    ${Object.values(RAILS).map((y) => html`${band(y, 11, "#b3a68c")}${band(y + 2, 4, "url(#sleepers)")}
      ${band(y, 2.4, "#3b3a3a")}`)}`;
}

export const WIRES = { odd: 213, even: 226 };

/** The two wires of art. 7, on poles from one post to the next. */
export function wires(from, to) {
  const spans = Math.round((to - from) / 80);
  const step = (to - from) / spans;
  const wire = (y) => `M${from} ${y}${`q${step / 2} 7 ${step} 0`.repeat(spans)}`;
  const pole = (n) => html`<path d="M${from + step * (n + 1)} 264v-54m-5 4h10m-10 13h10"/>`;
  return html`<path d="${wire(WIRES.odd)}${wire(WIRES.even)}" fill="none" stroke="#3d3a33" stroke-width=".9"/>
    <g stroke="#57442f" stroke-width="1.8">${times(spans - 1, pole)}</g>`;
}

const shuttered = (x, y) => html`<rect x="${x - 7}" y="${y}" width="14" height="11" fill="#52735a"/>
  <rect x="${x - 3.5}" y="${y}" width="7" height="11" fill="#38434d"/>`;

export const station = html`
  <rect x="30" y="-30" width="44" height="30" fill="#9a6b42"/><path d="M28-41h42l10 12H28z" fill="#8c4430"/>
  <rect x="46" y="-21" width="16" height="21" fill="#5d4029"/>
  <rect x="14" y="-78" width="7" height="16" fill="#a98f73"/>
  <path d="M-36 0v-52L0-72l36 20V0z" fill="#f0e0bb"/><path d="M-36-52 0-72l36 20z" fill="#b07f4e"/>
  <path d="M-45-48 0-74l45 26" fill="none" stroke="#8c4430" stroke-width="6" stroke-linejoin="round"/>
  <circle cy="-59" r="4.5" fill="#fffaf0" stroke="#38302a"/><path d="M0-62v3h2.5" fill="none" stroke="#38302a"/>
  ${[-22, 0, 22].map((x) => html`${shuttered(x, -47)}<path d="M${x - 5} 0v-16a5 5 0 0 1 10 0V0z" fill="#4d3a2a"/>`)}
  <path d="M-52-25l6-6h92l6 6z" fill="#66707a"/><path d="M-47-25V0m94-25V0" stroke="#3c4a42" stroke-width="1.6"/>
  <rect x="-84" width="168" height="5" fill="#d9cfb8"/>`;

export const cabin = html`
  <rect x="7" y="-48" width="4" height="14" fill="#3a3836"/>
  <path d="M-16 2v-30L0-39l16 11V2z" fill="#a8763f"/>
  <path d="M-10-31V2m7-38V2m7-38V2m7-33V2" stroke="#8b5f30" stroke-width=".8"/>
  <path d="M-21-25 0-40l21 15" fill="none" stroke="#8c4430" stroke-width="4.5" stroke-linejoin="round"/>
  <rect x="-12" y="-20" width="10" height="22" fill="#4d3a2a"/>
  <rect x="3" y="-20" width="9" height="9" fill="#f6dc94" stroke="#4d3a2a"/>`;
