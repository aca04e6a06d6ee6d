// The view of the line: signals that move, sections that redden, and the trains.

import { backdrop, BEYOND, cabin, HEIGHT, RAILS, station, WIRES, wires } from "./landscape.js";
import { kmOf, line, on, postOf, say } from "./line.js";
import { all, fill, html, one, squeeze, times } from "./markup.js";

const MARGIN = 190;
const HORIZON = 178; // a view without its sky starts here
const CROSSING = 900; // ms that an impulse takes from post to post
const HEADING = { odd: 1, even: -1 };

/** From km to x. The ground near a post is stretched, or its signals would stand on its roof. */
function survey(posts, leg) {
  const stretch = (t) => Math.sqrt(t + 0.003) - Math.sqrt(0.003);
  return (km) => {
    const next = posts.findIndex((post) => post.km > km);
    const n = next < 0 ? posts.length - 2 : Math.max(0, next - 1);
    const t = (km - posts[n].km) / (posts[n + 1].km - posts[n].km);
    if (t < 0 || t > 1) return MARGIN + leg * (n + (t < 0 ? -stretch(-t) : 1 + stretch(t - 1)));
    return MARGIN + leg * (n + stretch(t) / (stretch(t) + stretch(1 - t)));
  };
}

export const semaphore = html`
  <path d="M-2.5 0-1.2-66h2.4L2.5 0z" fill="#f3eee0" stroke="#33302c" stroke-width=".8"/>
  <path d="M0-4v-12m0-12v-12" stroke="#b9251d" stroke-width="3"/>
  <g transform="translate(0 -60)"><g class="arm">
    <path d="M-7-3.5H22a6 6 0 1 1 0 7H-7z" fill="#c4271d" stroke="#fbf6e9" stroke-width="1.2"/>
    <circle cx="26.8" r="2.4" fill="#fbf6e9"/></g><circle r="1.8" fill="#33302c"/></g>`;

const disc = html`<path d="M0 0v-44" stroke="#33302c" stroke-width="2.4"/>
  <g transform="translate(0 -48)"><circle class="disc" r="10" fill="#c4271d" stroke="#fbf6e9" stroke-width="2"/></g>`;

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
  const [width, top, xOf] = [2 * MARGIN + leg * (posts.length - 1), sky ? 0 : HORIZON, survey(posts, leg)];
  const signals = posts.flatMap((post) => post.instruments.map((i) => ({ ...i, post, x: xOf(i.km) })));

  const track = (direction) => {
    const met = signals.filter((s) => s.direction === direction).sort((a, b) => HEADING[direction] * (a.x - b.x));
    const y = RAILS[direction];
    const section = (s, n) => s.ahead && html`<path class="section" data-signal="${signals.indexOf(s)}"
      d="M${s.x} ${y + 8}H${met[n + 1]?.x ?? s.x + HEADING[direction] * BEYOND}"/>`;
    const masts = met.map((s) => html`<g class="signal" data-signal="${signals.indexOf(s)}"
      transform="translate(${s.x - 7 * HEADING[direction]} ${direction === "odd" ? y - 4 : y + 16})
      scale(${-0.86 * HEADING[direction]} .86)">${s.ahead || s.post.frame ? semaphore : disc}</g>`);
    const trains = html`<g data-track="${direction}"></g>`;
    return html`${met.map(section)}${direction === "odd" ? [masts, trains] : [trains, masts]}`;
  };
  const plate = (post) => html`<g class="nameplate ${post.id === own && "own"}"
    transform="translate(${xOf(post.km)} 366)">
    <rect x="-72" y="-13" width="144" height="26" rx="4"/><text y="6" data-width="130">${post.name}</text></g>`;
  const view = `0 ${top} ${width} ${HEIGHT - top}`;
  // The still picture is a layer of its own, so that a tablet need not paint it for each frame.
  fill(box, html`<div>
    <svg viewBox="${view}" preserveAspectRatio="xMidYMax" role="img" aria-label="${say("scene")}">
      ${backdrop(width)}${posts.slice(1).map((post, n) => wires(xOf(posts[n].km), xOf(post.km)))}
      ${posts.map((post) => html`<g transform="translate(${xOf(post.km)} 264)">
        ${post.station || post.frame ? station : cabin}</g>${plate(post)}`)}
    </svg>
    <svg viewBox="${view}" preserveAspectRatio="xMidYMax" aria-hidden="true"><g class="impulses"></g>${track("odd")}${track("even")}</svg>
  </div>`);
  box.style.setProperty("--tall", (HEIGHT - top) / width);
  squeeze(box);

  const parts = all("[data-signal]", box);
  on("state", () => {
    for (const part of parts) {
      const { post, name, ahead } = signals[part.dataset.signal];
      const shown = line.posts[post.id];
      const value = part.matches(".section") ? shown?.window[ahead.name] ?? farWindow(post, ahead) : shown?.arm[name];
      part.dataset.value = value ?? "unknown";
    }
  });
  runTrains(box, xOf);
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

function runTrains(box, xOf) {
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
      const to = `translate(${xOf(kmOf(train)).toFixed(1)} ${RAILS[trackOf(train)]})`;
      if (element.getAttribute("transform") !== to) element.setAttribute("transform", to);
    }
    requestAnimationFrame(move);
  };
  move();
}
