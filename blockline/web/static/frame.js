// A station's frame (1917, art. 3 and 4): route handles and cranks under the block, and point levers.

import { BOTTOM, isolator, pedestal } from "./instrument.js";
import { line, on, say, term } from "./line.js";
import { html, one } from "./markup.js";
import {
  at, box, casting, glass, gong, handle, plate, reading, screw, shadow, smallWindow, thrownLever, writing,
} from "./parts.js";
import { trackPlan } from "./plan.js";
import { ring } from "./sound.js";

export const FRAME_FLOOR = 870;
const ALARM = 4; // its gong, after those of the four wires

const board = (x, y, width, height) =>
  [shadow(x, y, width, height), box(x, y, width, height, "oak", 5),
    box(x + 6, y + 6, width - 12, height - 12, "black")];

/** A handle leans toward the plate of the route that it sets. Those of track II stand on the right (art. 3). */
function routeHandle(routes, frame) {
  const { track, signal } = routes[0][1];
  const mirrored = frame.tracks[track].window && frame.signals[signal].direction === "even";
  const width = 84 / routes.length;
  const route = ([name], nth) => {
    const n = mirrored ? routes.length - 1 - nth : nth;
    return handle(
      { name: say("route-named", name), area: [-42 + n * width, -42, width, 96],
        style: Boolean(nth) === mirrored ? "left" : "right", shows: `route ${name}`, when: "set" },
      plate(-42 + (n + 0.5) * width, 34, 38, name, "brass"),
    );
  };
  return html`${frame.tracks[track].window && at(0, -78,
    at(-8, 0, smallWindow(12, say("track-named", track), `track ${track}`)),
    writing(20, 6, track, "lettered small"), reading(0, 31, `track ${track}`, 76, "stated small"))}
    ${routes.map(route)}
    <g class="manette">${box(-4, -30, 8, 30, "steel")}<circle cy="-31" r="8" fill="url(#gong)" stroke="#0009"/>
      <circle r="13" fill="url(#black)" stroke="#8b9192"/>${screw(0, 0, 6)}</g>`;
}

const signalCrank = (name, { label, kind }) => handle(
  { name: say("crank-named", label || name), area: [-39, -52, 78, 138], style: "signal-crank",
    shows: `winch ${name}`, when: "clear" },
  html`<path class="index" d="M0-50l5 16H-5z" fill="#faf5e4"/>
    <circle r="27" fill="url(#iron)" stroke="#0b1710" stroke-width="2"/>
      <circle r="22" fill="none" stroke="#c9a552" opacity=".7"/>
    <g class="drum"><path d="M-8 0-5 25H5L8 0A8 8 0 0 0-8 0z" fill="${kind === "passing" ? "#d9b02f" : "#b1271d"}"
      stroke="#2c0906"/>
      <circle cy="24" r="10" fill="url(#ebony)" stroke="#8b9192" stroke-width="1.5"/></g>${screw(0, 0, 5)}`,
  plate(0, 50, 48, label || name), reading(0, 80, `winch ${name}`, 74, "stated small"),
);

const ARM = html`<circle class="dial" r="21"/><path d="M-7 20V-6" stroke="#222" stroke-width="2.5"/>
  <g transform="translate(-7 -3)"><path class="pointer" d="M-3 0h24" stroke="#c4231a" stroke-width="6"/></g>
  <g class="doubt"><circle r="21" fill="#faf5e4"/><path d="M0-21a21 21 0 0 1 0 42z" fill="#c4231a"/></g>`; // art. 10
// The light signal's has a green lamp above an orange one (1938, III.4e).
const LAMPS = html`<circle r="21" fill="#151515"/>
  <circle class="repeating green" cy="-10" r="8.5"/><circle class="repeating orange" cy="10" r="8.5"/>`;

const repeater = ([name, label, face], n) => at(0, n * 66,
  at(-38, 0, glass(21, say("repeater-named", label), `repeater ${name}`, face)),
  writing(30, -4, label, "lettered"), reading(30, 16, `repeater ${name}`, 76, "stated small"));

const hippDisc = (name) => at(0, 176, handle(
  { name: say("wind", name), area: [-68, -36, 136, 118], control: "clearings" },
  html`<path d="M0-6C-12-36-40-10-14-2zM0-6C12-36 40-10 14-2z" fill="url(#brass)" stroke="#0009"/>`, screw(0, -4, 7),
  writing(0, 28, say("wind", name), "lettered small", 128), reading(0, 56, "clearings"),
    writing(0, 74, say("clearings"), "stated small", 128)));

const lightSignal = () => [
  at(-36, 156, smallWindow(13, say("pilot"), "pilot"), writing(0, 38, say("pilot"), "lettered small", 66),
    reading(0, 56, "pilot", 66, "stated small")),
  at(36, 156, handle(
    { name: say("light"), area: [-34, -26, 68, 90], style: "selector", shows: "light", when: "day" },
    html`<circle r="17" fill="url(#ivory)"/>
      <path class="index" d="M0-14v28" stroke="#151515" stroke-width="8" stroke-linecap="round"/>`,
    writing(0, 38, say("light"), "lettered small", 66), reading(0, 56, "light", 66, "stated small"))),
  at(0, 240, handle({ name: say("fuses"), area: [-68, -18, 136, 38], control: "fuses" },
    plate(0, 0, 120, say("fuses")))),
];

function controls({ signals }) {
  const distant = (kind) => Object.values(signals).find((s) => s.distant && s.distant_kind === kind);
  const [hipp, light] = [distant("hipp")?.distant, distant("light")];
  const alarm = { name: say(hipp ? "control-bell" : "alarm"), style: "alarm", shows: "alarm", when: "ringing" };
  const bell = [gong(30), writing(0, 52, alarm.name, "lettered small", 136), reading(0, 70, "alarm", 120, "stated small")];
  const repeaters = Object.keys(signals).filter((name) => signals[name].kind === "entry").map((name) => [name, name, ARM]);
  if (light) repeaters.push([light.distant, light.distant_label, LAMPS]);
  return html`${board(-78, 6, 156, 264)}
    ${at(0, 52, light ? handle({ ...alarm, area: [-68, -38, 136, 114] }, bell)
      : html`<g class="alarm" role="img" data-name="${alarm.name}" data-shows="alarm" data-when="ringing">${bell}</g>`)}
    ${hipp && hippDisc(hipp)}${light && lightSignal()}
    ${board(-78, 524, 156, 52 + 66 * repeaters.length)}${writing(0, 552, say("repeaters"), "lettered small", 130)}
    ${at(0, 594, repeaters.map(repeater))}`;
}

/** What stands under the block case and beside it, in place of the winches. */
export function cranks({ width }, { frame }) {
  const signals = Object.entries(frame.signals);
  const pitch = (width - 40) / signals.length;
  const column = ([name, signal], n) => {
    const routes = Object.entries(frame.routes).filter(([, route]) => route.signal === name);
    return at(20 + pitch * (n + 0.5), BOTTOM,
      routes.length > 0 && at(0, 116, routeHandle(routes, frame)), at(0, 224, signalCrank(name, signal)));
  };
  return html`${pedestal(width, FRAME_FLOOR)}${signals.map(column)}${at(width + 112, 0, controls(frame))}`;
}

const tag = (item, when, y) => html`<g class="tag" data-shows="${item}" data-when="${when}">
  <rect x="-36" y="${y - 15}" width="72" height="20" rx="3" fill="url(#enamel)"/>
    ${reading(0, y, item, 68, "engraved small")}</g>`;

const pointLever = (name) => html`
  ${thrownLever("#2f5d9b", name, { width: 74, name: say("points-named", name), shows: `points ${name}`,
    when: "reversed" })}
  ${tag(`locking ${name}`, "locked", 134)}${tag(`blades ${name}`, "trailed|stiff|uncoupled|wedged", 157)}
  ${tag(`works ${name}`, "declared|secured|handed-back", 180)}${tag(`electric ${name}`, "uncoupled", -86)}`;

const padlock = () => handle(
  { name: say("padlock"), area: [-60, -66, 120, 178], shows: "padlock", when: "on" },
  html`<path class="shackle" d="M-19 8v-34a19 19 0 0 1 38 0v14" fill="none" stroke="#c3c8c8" stroke-width="8"/>`,
  box(-32, 0, 64, 54, "brass", 10), html`<path d="M-4 40l2-12a5 5 0 1 1 4 0l2 12z" fill="#120d05"/>`,
  writing(0, 93, say("padlock"), "lettered small", 116), reading(0, 110, "padlock", 116, "stated small"));

const shunting = () => handle(
  { name: say("shunting"), area: [-60, -66, 120, 178], shows: "shunting", when: "on" },
  html`<g class="flag"><path d="M-20-48q20-8 32 0t30 0v42q-18 8-30 0t-32 0z" fill="#c4231a"/></g>`,
  box(-25, -54, 6, 118, "oak"),
  writing(0, 93, say("shunting"), "lettered small", 116), reading(0, 110, "shunting", 116, "stated small"));

/** The second half of the cabin: the track plan on the wall, and the levers under it. */
export function levers({ frame, instruments }, width) {
  const names = Object.keys(frame.points).filter((name) => !frame.points[name].by_hand);
  const pitch = (width - 60) / names.length;
  const others = [...instruments.filter((i) => i.ahead).map((i) => isolator(i, `${term("arm")} ${i.name}`)), padlock(),
    shunting()];
  return html`${trackPlan(frame, width)}${shadow(14, 386, width - 28, FRAME_FLOOR - 386)}
    ${casting(14, 386, width - 28, FRAME_FLOOR - 386)}${casting(4, 372, width - 8, 14, "moulding")}
    ${box(22, 482, width - 44, 16, "black")}
    ${names.map((name, n) => at(30 + pitch * (n + 0.5), 490, pointLever(name)))}
    ${others.map((part, n) => at((width * (n + 1)) / (others.length + 1), 752, part))}`;
}

/** It rings on for a fault. The Hipp disc's also sounds briefly at each change (1917, art. 1). */
export function soundAlarm({ id, frame }) {
  const { turn } = line.plan.crank;
  const hipp = Object.values(frame.signals).find((signal) => signal.distant_kind === "hipp")?.distant;
  let [ringing, aspect] = [null, undefined];
  on("state", () => {
    const shown = line.posts[id];
    if (shown?.alarm === "ringing") ringing ??= setInterval(ring, turn * 1000, ALARM, turn);
    else ringing = clearInterval(ringing);
    if (aspect && shown && shown.arm[hipp] !== aspect) {
      ring(ALARM, turn);
      one(".alarm .gong").animate({ transform: ["none", "scale(1.07)", "none"] }, { duration: 120, iterations: 4 });
    }
    aspect = shown?.arm[hipp];
  });
}
