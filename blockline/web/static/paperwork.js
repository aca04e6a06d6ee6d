// What a keeper does away from the apparatus: bulletins, telegrams, reports, and works on points.

import { button, drawer, onSubmit, option, sendAndSay, typeCommands } from "./cards.js";
import { line, say } from "./line.js";
import { all, fill, html, one } from "./markup.js";

const buttons = (lever) => line.plan.paperwork
  .filter((paper) => paper.lever === lever).map(({ command, text }) => button(command, text, true));

function works(box) {
  const levers = new Set(line.plan.paperwork.map((paper) => paper.lever).filter(Boolean));
  const signature = (who) => html`<input aria-label="${say(who)}" placeholder="${say(who)}" required maxlength="32">`;
  fill(box, html`
    <select aria-label="${say("which-points")}">
      ${[...levers].map((name) => option(name, say("points-named", name)))}</select>
    <form><p class="row">${signature("agent")}${signature("keeper")}</p>
      <label class="row"><input type="checkbox"> ${say("power")}</label>
      <p class="row stack"><button>${say("declare")}</button></p></form>
    <p class="row stack"></p><p class="aside">${say("works-source")}</p>`);
  const [lever, [agent, keeper, power]] = [one("select", box), all("input", box)];
  const signed = ({ value }) => value.trim().replace(/\s+/g, "-");
  lever.onchange = () => fill(one(":scope > .stack", box), buttons(lever.value));
  lever.onchange();
  onSubmit(one("form", box), () =>
    sendAndSay(`works declare ${lever.value} ${signed(agent)} ${signed(keeper)}${power.checked ? " power" : ""}`,
      say("declare")));
}

export function showPaperwork(box, post) {
  fill(box, html`
    ${drawer(say("paperwork"), html`<p class="row stack">${buttons(null)}</p><form class="row typed"></form>`)}
    ${post.frame && drawer(say("works"), html`<div class="works"></div>`)}`);
  typeCommands(one(".typed", box), say("command"));
  if (post.frame) works(one(".works", box));
}
