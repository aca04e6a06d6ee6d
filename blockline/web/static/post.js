// A post: the view from its door, its apparatus, and the keeper's desk.

import { button, callTrains, card, drawer, keepRegister, setClock, showHeld } from "./cards.js";
import { sitExercise } from "./exercise.js";
import { cranks, FRAME_FLOOR, levers, soundAlarm } from "./frame.js";
import { work } from "./hands.js";
import { showInside } from "./inside.js";
import { blockCase, FLOOR, layOut, winches } from "./instrument.js";
import { receiveVisitors } from "./kiosk.js";
import { line, now, on, say, term } from "./line.js";
import { all, fill, html, one, squeeze } from "./markup.js";
import { showPaperwork } from "./paperwork.js";
import { follow, paints } from "./parts.js";
import { showTrains } from "./plan.js";
import { cited, linked } from "./rules.js";
import { showScene } from "./scene.js";
import { ring, sound } from "./sound.js";

const HELP = ["help-signal", "help-block", "help-bell", "help-keys"];
const AROUND = 232; // the case, with room for its crank

function apparatus(post, layout) {
  const width = layout.width + AROUND;
  const drawing = (name, from, parts) => html`<svg class="apparatus" role="group" aria-label="${name}"
    viewBox="${from} 0 ${width} ${post.frame ? FRAME_FLOOR : FLOOR}" preserveAspectRatio="xMidYMax">${parts}</svg>`;
  const block = drawing(say("instrument", post.name), -34,
    [(post.frame ? cranks : winches)(layout, post), blockCase(layout)]);
  if (!post.frame) return [paints(), block];
  return html`${paints()}
    <div class="tabs"><button>${say("tab-block")}</button><button>${say("tab-points")}</button></div>
    <div class="halves">${block}${drawing(say("tab-points"), 0, levers(post, width))}</div>`;
}

function chooseHalf(chosen) {
  all(".halves .apparatus").forEach((half, n) => half.classList.toggle("away", n !== chosen));
  all(".tabs button").forEach((tab, n) => {
    tab.setAttribute("aria-pressed", n === chosen);
    tab.onclick = () => chooseHalf(n);
  });
  squeeze(one(".cabin"));
}

const codes = ({ name, farName }) => html`
  <div role="group" aria-label="${say("bell-wire", farName, name)}"><h3>${say("bell-wire", farName, name)}</h3>
  <p class="row even">${["1", "2", "3"].map((code) =>
    html`<button data-control="code-${code} ${name}">${say(`bell-${code}`)}</button>`)}</p></div>`;

function desk({ fields }, { frame }) {
  const { kiosk, exercise } = line.plan;
  const free = !kiosk && !exercise; // whoever has the page sends the trains and sets the clock
  return html`
    ${card(say("duty"), html`<div class="duties" aria-live="polite"></div><p class="row keeper"></p>`, "duty")}
    ${free && card(say("trains"), html`<div class="call"></div><ul class="held"></ul>`)}
    <div class="drawers">
    <button class="look-inside" aria-pressed="false">${say("inside")}</button>
    ${drawer(say("help"), (frame ? ["help-frame", ...HELP.slice(1)] : HELP).map((key) => html`<p>${say(key)}</p>`))}
    ${drawer(say("bells"), html`${fields.map(codes)}
      <label class="row"><input type="checkbox" name="sound" checked> ${say("sound")}</label>`)}
    ${!kiosk && html`<div class="drawers paperwork"></div>`}
    ${free && drawer(say("clock"), html`<p class="row clock"></p>`)}
    </div>
    ${card(say("register"), html`<ol class="list" tabindex="0"></ol>`, "register")}`;
}

function withoutDuty(shown) {
  const { kiosk, exercise } = line.plan;
  if (shown.keeper === "auto") return say("auto-on");
  if (exercise && !exercise.hints) return say("no-hints");
  return line.awaited ?? say(kiosk || exercise ? "train-will-come" : "no-duty");
}

function keeperButtons(shown, duty) {
  // A pupil is done nothing for, save what has no part or drawer to do it with.
  if (line.plan.exercise) return duty && !duty.part && button(duty.command, say("do-this"));
  if (shown.keeper === "auto") return html`<button class="chief" data-do="manual">${say("take-over")}</button>`;
  return [duty?.command ? button(duty.command, say("do-it")) : html`<button aria-disabled="true">${say("do-it")}</button>`,
    button("auto", say("hand-over"))];
}

/** `instead` may put another step in the duty's place. */
function showDuties(shown, instead) {
  const worked = shown?.keeper === "manual";
  const duty = worked && instead(shown, shown.duties.find(({ at }) => at <= now())) || null;
  const irregular = Object.entries(shown?.working ?? {}).filter(([, way]) => way !== "block");
  const warnings = [...(worked && shown.slip ? [shown.slip] : []), ...shown?.warnings ?? [],
    ...irregular.map(([name, way]) => say("working", term(name), term(way)))];
  fill(one(".duties"), shown && html`${warnings.map((text) => html`<p class="warning">${linked(text)}</p>`)}
    <p class="${duty && "due"}">${duty ? html`${duty.text}${cited(duty.article)}` : withoutDuty(shown)}</p>
    ${duty?.how && html`<p>${duty.how}</p>`}`);
  fill(one(".keeper"), shown && keeperButtons(shown, duty));
  const before = one(".wanted");
  for (const part of all(".handle")) part.classList.toggle("wanted", Boolean(duty?.part) && part.dataset.control === duty.part);
  if (one(".wanted") !== before) one(".halves .wanted")?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

/** A fast clock sends a code's strokes at once; each is sounded at its own place in the rhythm. */
function hearBells({ fields }) {
  const began = {};
  on("stroke", ({ window, at }) => {
    if (!at) began[window] = performance.now();
    setTimeout(() => {
      const { turn } = line.plan.crank;
      const bell = all("[data-bell]").find((found) => found.dataset.bell === window);
      ring(fields.findIndex((field) => field.name === window), turn);
      const shake = { duration: turn * 200, iterations: 5 };
      one(".hammer", bell).animate({ transform: ["none", "rotate(-16deg)", "none"] }, shake);
      one(".gong", bell).animate({ transform: ["none", "scale(1.04)", "none"] }, shake);
    }, (began[window] ?? -Infinity) + at * 1000 - performance.now());
  });
}

export function postPage(main, post) {
  const layout = layOut(post);
  main.className = "post";
  fill(main, html`<div class="scene"></div><section class="inside" aria-label="${say("inside")}" hidden></section>
    <div class="cabin">${apparatus(post, layout)}</div>
    <div class="desk">${desk(layout, post)}</div>`);
  const cabin = one(".cabin");
  chooseHalf(0);
  showScene(one(".scene"));
  showInside(one(".inside"), post, layout.fields);
  one(".look-inside").onclick = ({ target }) => {
    target.setAttribute("aria-pressed", target.classList.toggle("on"));
    one(".inside").hidden = !target.classList.contains("on");
    squeeze(main);
  };
  work(cabin, post);
  hearBells(layout);
  if (one(".call")) {
    callTrains(one(".call"), false);
    showHeld(one(".held"));
    setClock(one(".clock"));
  }
  if (one(".paperwork")) showPaperwork(one(".paperwork"), post);
  if (line.plan.exercise) sitExercise(main);
  const instead = line.plan.kiosk ? receiveVisitors(main, post) : (_, duty) => duty;
  keepRegister(one(".register ol"), false);
  one("[name=sound]").onchange = ({ target }) => (sound.on = target.checked);
  if (post.frame) {
    soundAlarm(post);
    showTrains(post, layout.width + AROUND);
  }

  on("state", () => {
    const shown = line.posts[post.id];
    cabin.classList.toggle("absent", !shown);
    showDuties(shown, instead);
    if (!shown) return;
    follow(cabin, shown);
    for (const text of all("[data-heard]", cabin)) {
      const code = shown.bell[text.dataset.heard];
      fill(text, code !== "none" && (code === "unclear" ? term(code) : say("bell-heard", code)));
    }
  });
}
