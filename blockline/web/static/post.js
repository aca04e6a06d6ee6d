// A post: the view from its door, its apparatus, and the keeper's desk.

import {
  button, callTrains, card, cited, drawer, keepRegister, setClock, typeCommands,
} from "./cards.js";
import { work } from "./hands.js";
import { blockCase, FLOOR, layOut, stand } from "./instrument.js";
import { line, now, on, say, term } from "./line.js";
import { all, fill, html, one, squeeze } from "./markup.js";
import { follow, paints } from "./parts.js";
import { showScene } from "./scene.js";
import { ring, sound } from "./sound.js";

const HELP = ["help-signal", "help-block", "help-bell", "help-keys"];

function apparatus(post, layout) {
  return html`<svg class="apparatus" viewBox="-34 0 ${layout.width + 232} ${FLOOR}"
    preserveAspectRatio="xMidYMax" role="group" aria-label="${say("instrument", post.name)}">
    ${paints()}${stand(layout, post)}${blockCase(layout)}</svg>`;
}

const codes = ({ name, far, farName, direction }) => html`
  <div role="group" aria-label="${say("bell-wire", farName, name)}"><h3>${say("bell-wire", farName, name)}</h3>
  <p class="row even">${["1", "2", "3"].map((code) => button(`ring ${far} ${code} ${direction}`, say(`bell-${code}`)))}</p></div>`;

function desk({ fields }) {
  return html`
    ${card(say("duty"), html`<div class="duties" aria-live="polite"></div><p class="row keeper"></p>`, "duty")}
    ${card(say("trains"), html`<div class="call"></div>`)}
    <div class="drawers">
    ${drawer(say("help"), HELP.map((key) => html`<p>${say(key)}</p>`))}
    ${drawer(say("bells"), html`${fields.map(codes)}
      <label class="row"><input type="checkbox" name="sound" checked> ${say("sound")}</label>`)}
    ${drawer(say("paperwork"), html`
      <p class="row stack">${line.plan.paperwork.map(({ command, text }) => button(command, text))}</p>
      <form class="row typed"></form>`)}
    ${drawer(say("clock"), html`<p class="row clock"></p>`)}
    </div>
    ${card(say("register"), html`<ol class="list" tabindex="0"></ol>`, "register")}`;
}

/** The part of the apparatus that a command begins with. */
function partFor(command) {
  const [verb, first, , last] = command.split(" ");
  return all(".handle").find(({ dataset: part }) =>
    [part.do, part.undo].includes(command)
    || (verb === "block" && part.lever === first && (!command.includes("alone") || part.window.length === 1))
    || (verb === "ring" && part.turn === `turn ${first} ${last}`));
}

function showDuties(shown) {
  const auto = shown?.keeper === "auto";
  const duty = auto ? null : shown?.duties.find(({ at }) => at <= now());
  const irregular = Object.entries(shown?.working ?? {}).filter(([, way]) => way !== "block");
  const warnings = [...shown?.warnings ?? [], ...irregular.map(([name, way]) => say("working", term(name), term(way)))];
  fill(one(".duties"), shown && html`${warnings.map((text) => html`<p class="warning">${text}</p>`)}
    <p class="${duty && "due"}">${duty ? html`${duty.text}${cited(duty.article)}` : say(auto ? "auto-on" : "no-duty")}</p>`);
  fill(one(".keeper"), shown && (auto ? html`<button class="chief" data-do="manual">${say("take-over")}</button>`
    : [duty && button(duty.command, say("do-it")), button("auto", say("hand-over"))]));
  const wanted = duty && partFor(duty.command);
  for (const part of all(".handle")) part.classList.toggle("wanted", part === wanted);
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
  fill(main, html`<div class="scene"></div><div class="cabin">${apparatus(post, layout)}</div>
    <div class="desk">${desk(layout)}</div>`);
  const cabin = one(".cabin");
  squeeze(cabin);
  showScene(one(".scene"));
  work(cabin, post);
  hearBells(layout);
  callTrains(one(".call"), false);
  setClock(one(".clock"));
  typeCommands(one(".typed"), say("command"));
  keepRegister(one(".register ol"), false);
  one("[name=sound]").onchange = ({ target }) => (sound.on = target.checked);

  on("state", () => {
    const shown = line.posts[post.id];
    cabin.classList.toggle("absent", !shown);
    showDuties(shown);
    if (!shown) return;
    follow(cabin, shown);
    for (const text of all("[data-heard]", cabin)) {
      const code = shown.bell[text.dataset.heard];
      fill(text, code !== "none" && (code === "unclear" ? term(code) : say("bell-heard", code)));
    }
  });
}
