// The view of the line: signals that move, sections that redden, and the trains.

import { backdrop, BEYOND, cabin, HEIGHT, RAILS, station, WIRES, wires } from "./landscape.js";
import { kmOf, line, now, on, postOf, say } from "./line.js";
import {
  crossover, crossoverOf, darkness, disc, HEADING, litSemaphore, otherSignals, tunnels,
} from "./lineside.js";
import { all, fill, html, one, squeeze, times } from "./markup.js";

const MARGIN = 190;
const YARD = 440; // more room between the distant signals of a station with a frame
const HORIZON = 178; // a view without its sky starts here
const CROSSING = 900; // ms that an impulse takes from post to post

/** From km to x. The ground near a post is stretched, or its signals would stand on its roof. */
function survey(posts, leg) {
  const stretch = (t) => Math.sqrt(t + 0.003) - Math.sqrt(0.003);
  const frame = posts.find((post) => post.frame);
  const yard = (km) => (frame ? YARD * Math.min(1, Math.max(0, (km - frame.km + 1.4) / 2.5)) : 0);
  const open = (km) => {
    const next = posts.findIndex((post) => post.km > km);
    const n = next < 0 ? posts.length - 2 : Math.max(0, next - 1);
    const t = (km - posts[n].km) / (posts[n + 1].km - posts[n].km);
    if (t < 0 || t > 1) return MARGIN + leg * (n + (t < 0 ? -stretch(-t) : 1 + stretch(t - 1)));
    return MARGIN + leg * (n + stretch(t) / (stretch(t) + stretch(1 - t)));
  };
  return (km) => open(km) + yard(km);
}

const wheel = (x, r, colour = "#1d1c1b") => html`<g transform="translate(${x} ${-r})"><g class="wheel">
  <circle r="${r - 0.6}" fill="${colour}" stroke="#111" stroke-width="1.2"/>
  <path d="M${-r} 0h${2 * r}M0 ${-r}v${2 * r}" stroke="#c9bfa8" stroke-width=".6"/></g></g>`;

const engine = html`
  <g transform="translate(-8 -33)">${times(4, () => html`<circle class="steam" r="5"/>`)}</g>
  <path d="M-10.5-22l-1-10h7l-1 10z" fill="#1d1c1b"/><path d="M-12-32h8" stroke="#c8873f" stroke-width="2"/>
  <path d="M-24-22v-4a3.5 3.5 0 0 1 7 0v4z" fill="#d3ab52"/>
  <rect x="-36" y="-23" width="33" height="12" rx="3" fill="#27302d"/>
  <path d="M-12-23v12m-15-12v12" stroke="#d3ab52" stroke-width=".8"/>
  <path d="M-52-9v-12h5v-9h15v21z" fill="#222826"/><path d="M-49-30h19" stroke="#111" stroke-width="2"/>
  <rect x="-43" y="-27" width="8" height="6" rx="1" fill="#f6dc94"/>
  <path d="M-53-9.5H0" stroke="#8f241b" stroke-width="3"/><circle cx="-2" cy="-13" r="1.8" fill="#fff3c4"/>
  ${[-42, -30, -18].map((x) => wheel(x, 5.5, "#8f241b"))}${wheel(-7, 3.4, "#8f241b")}`;

const coach = (x, colour) => html`<g transform="translate(${x} 0)">
  <path d="M2-8h-42" stroke="#1d1c1b" stroke-width="2"/>
  <rect x="-37" y="-25" width="35" height="17" rx="1" fill="${colour}"/>
  <path d="M-40-24q20-7 41 0z" fill="#d7d2c4" stroke="#55524b" stroke-width=".6"/>
  ${times(4, (n) => html`<rect x="${-34 + 7.8 * n}" y="-22" width="5.5" height="6.5" fill="#f6e7b8"/>`)}
  ${wheel(-30, 3.8)}${wheel(-9, 3.8)}</g>`;

const wagon = (x) => html`<g transform="translate(${x} 0)">
  <path d="M-35-15q16-12 31 0z" fill="#9c9483"/><rect x="-37" y="-16" width="35" height="8" fill="#6b4a30"/>
  <path d="M2-8h-42" stroke="#1d1c1b" stroke-width="2"/>${wheel(-30, 3.8)}${wheel(-9, 3.8)}</g>`;

export function rake({ train, kind, direction }) {
  const load = ["works", "goods"].includes(kind)
    ? [wagon(-53), wagon(-93)] : [coach(-53, "#35573f"), coach(-93, "#6d3a2b")];
  const alone = kind.startsWith("engine");
  const width = 12 + 7.5 * train.length;
  return html`<g transform="scale(${HEADING[direction]} 1)">${engine}${!alone && load}</g>
    <g transform="translate(${-HEADING[direction] * (alone ? 40 : 72)} -38)">
      <rect x="${-width / 2}" y="-9" width="${width}" height="16" rx="3" fill="#fbf6e9" stroke="#33302c"/>
      <text class="number" y="4">${train}</text></g>`;
}

const trackOf = ({ sections, kind, direction }) =>
  sections.at(-1)?.[2] ?? (kind === "wrong-line" ? { odd: "even", even: "odd" }[direction] : direction);

/** A section shows at both its ends, so one post's readings are enough. */
function farWindow(post, { far, direction }) {
  const near = postOf(far)?.instruments.find(({ rear }) => rear?.far === post.id && rear.direction === direction);
  return near && line.posts[far]?.window[near.rear.name];
}

export function showScene(box, { sky = false, posts = line.plan.posts } = {}) {
  const own = line.plan.post;
  const leg = Math.max(300, 920 / (posts.length - 1));
  const width = 2 * MARGIN + leg * (posts.length - 1) + (posts.some((post) => post.frame) ? YARD : 0);
  const [top, xOf] = [sky ? 0 : HORIZON, survey(posts, leg)];
  const signals = posts.flatMap((post) => post.instruments.map((i) => ({ ...i, post, x: xOf(i.km),
    shape: i.ahead || post.frame ? litSemaphore : disc, read: (shown) => shown.arm[i.name] })));
  const others = posts.flatMap((post) => otherSignals(post, xOf));
  const readers = []; // for each part that follows the line, how to find what it shows
  const following = (read) => readers.push(read) - 1;
  const from = (post, read) => following(() => line.posts[post.id] && read(line.posts[post.id]));

  const track = (direction) => {
    const met = signals.filter((s) => s.direction === direction).sort((a, b) => HEADING[direction] * (a.x - b.x));
    const y = RAILS[direction];
    const section = ({ post, ahead, x }, n) => ahead && html`<path class="section"
      data-follows="${following(() => line.posts[post.id]?.window[ahead.name] ?? farWindow(post, ahead))}"
      d="M${x} ${y + 8}H${met[n + 1]?.x ?? x + HEADING[direction] * BEYOND}"/>`;
    const masts = [...met, ...others.filter((s) => s.direction === direction)].map((s) => html`
      <g transform="translate(${s.x - 7 * HEADING[direction]} ${direction === "odd" ? y - 4 : y + 16})">
        <g class="signal" data-follows="${from(s.post, s.read)}" transform="scale(${-0.86 * HEADING[direction]} .86)">${s.shape}</g>
        ${s.label && html`<text class="place" x="-16" y="-3">${s.label}</text>`}</g>`);
    const trains = html`<g data-track="${direction}"></g>`;
    return html`${met.map(section)}${direction === "odd" ? [masts, trains] : [trains, masts]}`;
  };
  const crossovers = posts.filter((post) => post.crossover).map((post) => html`<g class="crossover"
    data-follows="${from(post, (shown) => shown.crossover)}">${crossover(crossoverOf(post), xOf)}</g>`);
  const plate = (post) => html`<g class="nameplate ${post.id === own && "own"}"
    transform="translate(${xOf(post.km)} 366)">
    <rect x="-72" y="-13" width="144" height="26" rx="4"/><text y="6" data-width="130">${post.name}</text></g>`;
  const view = `0 ${top} ${width} ${HEIGHT - top}`;
  // The still picture is a layer of its own, so that a tablet need not paint it for each frame.
  fill(box, html`<div>
    <svg viewBox="${view}" preserveAspectRatio="xMidYMax" role="img" aria-label="${say("scene")}">
      ${backdrop(width)}${posts.slice(1).map((post, n) => wires(xOf(posts[n].km), xOf(post.km)))}
      ${posts.map((post) => html`<g transform="translate(${xOf(post.km)} 264)">
        ${post.station || post.frame ? station : cabin}</g>${tunnels(post, xOf)}`)}
    </svg>
    <svg viewBox="${view}" preserveAspectRatio="xMidYMax" aria-hidden="true"><g class="impulses"></g>
      ${crossovers}${track("odd")}${track("even")}${posts.map(plate)}</svg>
  </div>`);
  box.style.setProperty("--tall", (HEIGHT - top) / width);
  squeeze(box);

  const parts = all("[data-follows]", box);
  on("state", () => {
    for (const part of parts) part.dataset.value = readers[part.dataset.follows]() ?? "unknown";
    box.style.setProperty("--dark", darkness(now()).toFixed(1));
  });
  runTrains(box, xOf, posts);
  runImpulses(one(".impulses", box), xOf, posts);
}

/** Each turn of a crank is a spark along its wire, and each stroke of a bell a note. */
function runImpulses(layer, xOf, posts) {
  const free = {}; // when each wire can next show one: a fast clock sends many at once
  on("impulse", ({ sender, receiver, wire, kind }) => {
    const [ends, way] = [[sender, receiver].map(postOf), `${sender} ${receiver} ${wire}`];
    const delay = Math.max(0, (free[way] ?? 0) - performance.now());
    if (!ends.every(Boolean) || !ends.some((end) => posts.includes(end)) || delay > 3 * CROSSING) return;
    free[way] = performance.now() + delay + CROSSING / 9;
    layer.insertAdjacentHTML("beforeend", html`<g class="impulse ${kind}"><circle r="${kind === "bell" ? 9 : 5}"/>
      ${kind === "bell" && html`<text y="5">♪</text>`}</g>`);
    const spark = layer.lastElementChild;
    const transform = ends.map(({ km }) => `translate(${xOf(km)}px, ${WIRES[wire] + 2}px)`);
    spark.animate({ transform, opacity: [1, 1] }, { duration: CROSSING, delay }).onfinish = () => spark.remove();
  });
}

/** The height of its rails. A banking engine that turns back runs down the crossover. */
function heightOf(train, km, posts) {
  const crossing = train.kind === "engine-return" && train.direction === "even";
  const over = crossing && posts.map(crossoverOf).find((found) => found && found.to < km && km <= found.from);
  return over ? RAILS.odd + ((RAILS.even - RAILS.odd) * (over.from - km)) / (over.from - over.to) : RAILS[trackOf(train)];
}

function runTrains(box, xOf, posts) {
  const drawn = new Map();
  let out = [];
  on("state", () => {
    // Of the trains that wait at a platform, only the first is in view.
    const main = line.trains.trains.filter((t) => t.status !== "arrived" && t.kind !== "branch");
    const first = (t) => main.find((o) => o.status === t.status && o.km === t.km && o.direction === t.direction);
    out = main.filter((t) => t.status !== "waiting" || first(t) === t);
    for (const [number, element] of drawn) {
      if (out.some((train) => train.train === number)) continue;
      drawn.delete(number);
      element.classList.replace("train", "gone");
      setTimeout(() => element.remove(), 2000);
    }
    for (const train of out) {
      if (!drawn.has(train.train)) drawn.set(train.train, document.createElementNS("http://www.w3.org/2000/svg", "g"));
      const [element, track] = [drawn.get(train.train), one(`[data-track=${trackOf(train)}]`, box)];
      if (element.parentNode !== track) track.append(element);
      element.setAttribute("class", `train ${train.kmh && line.clock?.rate ? "running" : ""}`);
      fill(element, rake(train));
    }
  });
  const move = () => {
    for (const train of out) {
      const element = drawn.get(train.train);
      const km = kmOf(train);
      const to = `translate(${xOf(km).toFixed(1)} ${heightOf(train, km, posts).toFixed(1)})`;
      if (element.getAttribute("transform") !== to) element.setAttribute("transform", to);
    }
    requestAnimationFrame(move);
  };
  move();
}
