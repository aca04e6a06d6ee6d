// A pupil between exercises: giving a name, choosing a lesson, and reading the debrief.

import { addressOf, button, card, onSubmit, option, table } from "./cards.js";
import { line, on, say, send } from "./line.js";
import { all, fill, html, one } from "./markup.js";
import { linked } from "./rules.js";

export const mark = ({ score, passed, hints }) =>
  html`<span class="${passed ? "passed" : "warning"}">${say(passed ? "mark-passed" : "mark-failed", score)}</span>${
    hints && ` (${say("hinted")})`}`;

/** A block post is the usual place to learn at. */
export const postChoice = ({ posts, exam }) => {
  const usual = exam ? line.plan.posts.find(({ station }) => !station)?.id : null;
  return [...posts].sort((a, b) => (b.id === usual) - (a.id === usual)).map(({ id, name }) => option(id, name));
};

const naming = () => card(say("welcome"), html`<form class="row naming">
  <label class="row wide">${say("your-name")} <input name="name" required maxlength="40" autocomplete="off"></label>
  <button class="chief">${say("enter")}</button></form>`);

function choosing({ best, next }) {
  const lesson = (each) => html`<li class="${each.name === next && "next"}"><form class="row" name="${each.name}">
    <span class="wide"><b>${each.title}</b> ${each.name === next && html`<em>${say("take-next")}</em>`}
      ${best[each.name] && mark(best[each.name])}</span>
    <select aria-label="${say("post-for", each.title)}">${postChoice(each)}</select>
    <button class="${each.name === next && "chief"}">${say("start")}</button>
    ${!each.exam && html`<button value="hints">${say("with-hints")}</button>`}</form></li>`;
  return card(say("page-learn"), html`<p>${say("lessons-are")}</p><ol class="lessons">${line.plan.lessons.map(lesson)}</ol>`);
}

function debrief({ debrief: { title, passed, incident, verdict, headings, rows }, assigned }) {
  const graph = addressOf("/learn/graph.svg");
  const cells = (row) => [row.time, linked(row.book),
    html`<span class="${row.verdict === "met" ? "passed" : "warning"}">${row.yours}${row.cost > 0 && ` (−${row.cost})`}</span>`];
  return card(say("debrief"), html`<p class="verdict ${passed ? "passed" : "warning"}">${verdict}</p><p><b>${title}</b></p>
    ${incident.map((told) => html`<p class="warning">${linked(told)}</p>`)}
    <p class="row">${assigned ? say("wait-for-teacher") : button("back", say("back"))}</p>
    <a href="${graph}"><img class="graph" src="${graph}" alt="${say("graph")}"></a>
    ${rows.length > 0 && table(headings, rows.map(cells))}`);
}

const STAGES = { naming, choosing, debrief, preparing: () => card(say("page-learn"), html`<p role="status">${say("preparing")}</p>`) };

export function learnPage(main) {
  main.className = "learn";
  on("state", () => {
    const { stage, name, assigned } = line.learning;
    fill(main, html`${STAGES[stage](line.learning)}
      ${name && html`<p class="row pupil"><b>${name}</b> ${!assigned && button("leave", say("not-me"))}</p>`}`);
    for (const form of all(".naming", main)) onSubmit(form, () => send(`name ${one("input", form).value}`));
    for (const form of all(".lessons form", main)) {
      onSubmit(form, (how) => send(`take ${form.name} ${one("select", form).value} ${how}`));
    }
  });
}
