// The instructor's desk: trains, the clock, keepers and faults.

import {
  ask, button, callTrains, card, keepRegister, option, sendAndSay, setClock, toggle, typeCommands,
} from "./cards.js";
import { line, on, say } from "./line.js";
import { all, fill, html, one } from "./markup.js";
import { listTrains, showPosts } from "./overview.js";
import { showScene } from "./scene.js";

function setFaults(box) {
  fill(box, html`
    <p class="row">
      <select aria-label="${say("fault-place")}">
        ${line.plan.posts.map((post) => option(post.id, post.name))}${option("", say("whole-line"))}
      </select>
      <button name="begin">${say("set")}</button><button name="cure">${say("cure")}</button>
    </p>
    <p class="row"><select class="wide" aria-label="${say("fault-kind")}"></select></p>
    <ul class="list lying"></ul>`);
  const [where, what] = all("select", box);
  const offer = () => {
    const [chosen, here] = [what.value, line.menu.filter((fault) => fault.post === where.value)];
    fill(what, here.map((fault) => option(fault.begin, fault.text)));
    if (chosen !== what.value && here.some((fault) => fault.begin === chosen)) what.value = chosen;
  };
  where.onchange = offer;
  for (const act of all("button", box)) {
    act.onclick = () => {
      const step = line.menu.find((fault) => fault.begin === what.value)?.[act.name];
      if (step) sendAndSay(step);
    };
  }
  const row = ({ text, cure }) =>
    html`<li><span class="warning">${text}</span>${cure && button(cure, say("cure"))}</li>`;
  on("state", () => {
    offer();
    fill(one("ul", box), line.faults.length ? line.faults.map(row) : html`<li>${say("no-faults")}</li>`);
  });
}

const keeper = ({ id }, shown) => shown
  ? [toggle(shown.keeper === "auto", `auto ${id}`, `manual ${id}`, say(`keeper-is-${shown.keeper}`)),
    shown.switch && toggle(shown.switch === "out", `${id} switch out`, `${id} switch in`, say(shown.switch === "out" ? "switched-out" : "switch-out"))]
  : line.connected && line.broker && button(`start ${id}`, say("restart"));

export function instructorPage(main) {
  main.className = "instructor";
  fill(main, html`
    <div class="scene"></div>
    <div class="posts"></div>
    <div class="desk">
      ${card(say("trains"), html`
        <div class="call"></div><p class="row clock"></p><ul class="list trains"></ul>`)}
      ${card(say("faults"), html`<div class="faults"></div><form class="row typed"></form>
        <p class="row"><button name="reset">${say("reset")}</button></p>`)}
      ${card(say("journal"), html`<ol class="list" tabindex="0"></ol>`, "register")}
    </div>`);
  showScene(one(".scene"));
  showPosts(one(".posts"), keeper);
  callTrains(one(".call"), true);
  setClock(one(".clock"));
  listTrains(one(".trains"));
  setFaults(one(".faults"));
  typeCommands(one(".typed"), say("step"));
  one("[name=reset]").onclick = async () => {
    if (await ask(say("reset-question"), say("reset-yes"))) sendAndSay("reset", say("reset-yes"));
  };
  keepRegister(one(".register ol"), true);
}
