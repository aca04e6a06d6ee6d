// The instructor's desk: trains, the clock, keepers and faults.

import {
  ask, button, callTrains, card, keepRegister, linkCodes, option, sendAndSay, setClock, toggle, typeCommands,
} from "./cards.js";
import { line, on, postOf, say } from "./line.js";
import { all, fill, html, one } from "./markup.js";
import { listTrains, showLine } from "./overview.js";

function setFaults(box) {
  fill(box, html`
    <label class="field">${say("fault-place")} <select>
      ${line.plan.posts.map((post) => option(post.id, post.name))}${option("", say("whole-line"))}</select></label>
    <label class="field">${say("fault-kind")} <select></select></label>
    <p class="row even"><button class="chief" name="begin">${say("set")}</button><button name="cure">${say("cure")}</button></p>
    <ul class="list lying"></ul>`);
  const [where, what] = all("select", box);
  const offer = () => {
    const [chosen, here] = [what.value, line.menu.filter((fault) => fault.post === where.value)];
    const place = `${postOf(where.value)?.name}`; // said once, in the menu above
    const short = (text) => (text.startsWith(place) ? text.slice(place.length).replace(/^\s*:\s*/, "") : text);
    fill(what, here.map((fault) => option(fault.begin, short(fault.text))));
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

const cancel = ({ train, status }) => status === "waiting" && button(`cancel train ${train}`, say("cancel-train"));

export function instructorPage(main) {
  main.className = "instructor";
  fill(main, html`
    <div class="whole"></div>
    <div class="desk">
      ${card(say("trains"), html`<div class="call"></div><ul class="list trains"></ul>`)}
      ${card(say("faults"), html`<div class="faults"></div>`)}
      ${card(say("page-line"), html`<p class="row clock"></p><form class="row typed"></form>
        <p class="row"><button name="reset">${say("reset")}</button></p><h3>${say("links")}</h3>${linkCodes()}`)}
      ${card(say("journal"), html`<ol class="list" tabindex="0"></ol>`, "register")}
    </div>`);
  showLine(one(".whole"), { more: keeper });
  callTrains(one(".call"), true);
  setClock(one(".clock"));
  listTrains(one(".trains"), cancel);
  setFaults(one(".faults"));
  typeCommands(one(".typed"), say("step"));
  one("[name=reset]").onclick = async () => {
    if (await ask(say("reset-question"), say("reset-yes"))) sendAndSay("reset", say("reset-yes"));
  };
  keepRegister(one(".register ol"), true);
}
