// Signals and their lamps, and what only some posts have: a crossover, distant signals, a tunnel.

import { RAILS } from "./landscape.js";
import { html } from "./markup.js";

export const HEADING = { odd: 1, even: -1 };
const DISC = 0.13; // km before the post (1902, art. 20)
const TUNNEL = 0.5; // km; the instructions give only its mouth

const lamp = (x, y) => html`<g class="lamp" transform="translate(${x} ${y})"><circle r="8" opacity=".3"/><circle r="3.2"/></g>`;
const mast = (height) => html`<path d="M0 0v${-height}" stroke="#33302c" stroke-width="2.4"/>`;

export const semaphore = html`
  <path d="M-2.5 0-1.2-66h2.4L2.5 0z" fill="#f3eee0" stroke="#33302c" stroke-width=".8"/>
  <path d="M0-4v-12m0-12v-12" stroke="#b9251d" stroke-width="3"/>
  <g transform="translate(0 -60)"><g class="arm">
    <path d="M-7-3.5H22a6 6 0 1 1 0 7H-7z" fill="#c4271d" stroke="#fbf6e9" stroke-width="1.2"/>
    <circle cx="26.8" r="2.4" fill="#fbf6e9"/></g><circle r="1.8" fill="#33302c"/></g>`;

export const litSemaphore = html`${semaphore}${lamp(-5, -49)}`;

export const disc = html`${mast(44)}
  <g transform="translate(0 -48)"><circle class="disc" r="10" fill="#c4271d" stroke="#fbf6e9" stroke-width="2"/></g>${lamp(0, -32)}`;

/** A distant or a passing signal. A Hipp disc turns about its mast; the others tip over. */
const warningDisc = (style) => html`<g class="warning-disc ${style}">${mast(40)}
  ${style.includes("hipp") && html`<path d="M-3.5 0v-26h7V0z" fill="#33302c"/>`}
  <g transform="translate(0 -46)"><circle class="disc" r="9.5" stroke="#fbf6e9" stroke-width="2"/></g>
  ${lamp(-5.5, -30)}${lamp(5.5, -30)}</g>`;

const lens = (colour, x, y) => html`<circle class="lens ${colour}" cx="${x}" cy="${y}" r="4.2"/>`;
const lightSignal = html`${mast(36)}<rect x="-14" y="-66" width="28" height="34" rx="3" fill="#151515" stroke="#fbf6e9"/>
  ${lens("orange", 7, -49)}${lens("orange", -7, -49)}${lens("green", 7, -39)}${lens("green", -7, -59)}`;

/** It stands on the driver's left. `read` finds its aspect in its post's readings. */
const sign = (post, direction, x, shape, read, label = "") => ({ post, direction, x, shape, read, label });

export function otherSignals(post, xOf) {
  const found = [];
  if (post.crossover) {
    found.push(sign(post, "even", xOf(post.km + DISC), disc, (shown) => (shown.disc === "open" ? "clear" : "stop")));
  }
  const { signals = {}, year } = post.frame ?? {};
  const colours = year === "1917" ? "green" : "orange";
  for (const [name, signal] of Object.entries(signals)) {
    const { direction, distant, distant_kind: kind, distant_km: km, distant_label: label, through } = signal;
    if (km) {
      const dark = (shown) => kind === "light" && (shown.light === "off" || shown.pilot === "dark");
      found.push(sign(post, direction, xOf(km), kind === "light" ? lightSignal : warningDisc(`${colours} ${kind}`),
        (shown) => (dark(shown) ? "dark" : shown.arm[distant]), label || distant));
    } else if (through.length) {
      const entry = signals[post.frame.routes[through[0]].signal];
      found.push(sign(post, direction, xOf(entry.km) - 34 * HEADING[direction], warningDisc(colours), (shown) => shown.arm[name]));
    }
  }
  return found;
}

/** The hill is cut away, so that a train in the tunnel is still seen. */
export function tunnels(post, xOf) {
  return Object.values(post.frame?.signals ?? {}).filter((signal) => signal.tunnel).map((signal) => {
    const [from, to] = [xOf(signal.distant_km) + 12, xOf(signal.distant_km + TUNNEL) - 14];
    const portal = (x) => html`<rect x="${x - 4}" y="226" width="8" height="118" fill="url(#masonry)" stroke="#6d614a"/>`;
    return html`<path d="M${from - 34} 252Q${from - 6} 186 ${(from + to) / 2} 186T${to + 34} 252z" fill="url(#vines)" stroke="#6f8243"/>
      <rect x="${from}" y="230" width="${to - from}" height="114" fill="#1c1712" opacity=".62"/>
      ${portal(from)}${portal(to)}
      <text class="place" x="${(from + to) / 2}" y="207">${signal.tunnel}</text>`;
  });
}

/** From the box on the odd track to the even semaphore. */
export const crossoverOf = (post) =>
  post.crossover && { from: post.km, to: post.instruments.find((i) => i.direction === "even").km };

export const crossover = ({ from, to }, xOf) =>
  html`<path d="M${xOf(from)} ${RAILS.odd + 1}L${xOf(to)} ${RAILS.even + 1}"/>`;

/** Night falls from 19:30, and is over by 06:00. */
export function darkness(time) {
  const hour = (time / 3600) % 24;
  return Math.min(1, Math.max(0, hour - 19.5, 6 - hour));
}
