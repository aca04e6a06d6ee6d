// What an idle kiosk shows: three pictures of what a block is for, and one thing to touch.

import { addressOf } from "./cards.js";
import { cabin } from "./landscape.js";
import { line, say } from "./line.js";
import { html } from "./markup.js";
import { at } from "./parts.js";
import { semaphore } from "./lineside.js";
import { rake } from "./scene.js";

const RAIL = 128;

const train = (x, number) => at(x, RAIL, rake({ train: number, kind: "ordinary", direction: "odd" }));

const post = (x, arm, colour) => at(x, RAIL - 2, cabin, html`
  <g class="signal" data-value="${arm}" transform="translate(-30 0) scale(-1 1)">${semaphore}</g>
  ${colour && html`<circle cy="-68" r="13" fill="${colour}" stroke="#c39c48" stroke-width="5"/>`}`);

const stretch = (from, to) => html`<path class="section" data-value="red" d="M${from} ${RAIL + 9}H${to}"/>`;

const PICTURES = [
  html`${train(150, "2")}<path d="M166 128q34-112 68 0z" fill="#5d7d47"/>${train(392, "1")}
    <text x="200" y="62" font-size="46" fill="#b01f17">?</text>`,
  html`${stretch(150, 400)}${post(180, "stop", "#c4231a")}${train(136, "2")}${train(372, "1")}`,
  html`<path d="M86 58Q160 78 236 58" fill="none" stroke="#3d3a33" stroke-width="1.5"/>
    <path d="M148 68l20-10v20z" fill="#ffd43b" stroke="#7a3d00"/>
    ${post(72, "clear", "#fffdf5")}${post(250, "stop", "#fffdf5")}${train(410, "1")}`,
];

/** A block post has the most to show. */
export function postToBeginAt() {
  const open = line.plan.posts.filter(({ page }) => line.plan.opens.includes(page));
  return open.find(({ station, frame }) => !station && !frame) ?? open[0];
}

/** On a post's own page the touch is a command, and elsewhere it leads to that page. */
export function invitation(start) {
  const figure = (picture, n) => html`<figure><svg class="scene" viewBox="0 20 400 126" aria-hidden="true">
    <path d="M0 134h400" stroke="#97ab60" stroke-width="26"/><path d="M0 ${RAIL + 1}h400" stroke="#3b3a3a" stroke-width="3"/>
    ${picture}</svg><figcaption><b>${say(`why-${n + 1}-title`)}</b> ${say(`why-${n + 1}`)}</figcaption></figure>`;
  const touch = start && (line.plan.post ? html`<button class="chief touch" data-do="begin">${say("touch")}</button>`
    : html`<a class="chief touch" href="${addressOf(start.page)}#begin">${say("touch")}</a>`);
  return html`<section class="invitation card"><h2>${say("invitation")}</h2>
    <div class="pictures">${PICTURES.map(figure)}</div>${touch}</section>`;
}
