// The teacher's desk: what the class is set, who is where, and the results.

import { addressOf, ask, button, card, linkCodes, onSubmit, option, table } from "./cards.js";
import { mark, postChoice } from "./learn.js";
import { line, on, say, send } from "./line.js";
import { fill, html, one } from "./markup.js";

const lessonOf = (name) => line.plan.lessons.find((lesson) => lesson.name === name);
const titleOf = (name) => lessonOf(name)?.title ?? name;

function setExercise(form) {
  fill(form, html`
    <label class="field">${say("exercise")}
      <select name="lesson">${line.plan.lessons.map(({ name, title }) => option(name, title))}</select></label>
    <label class="field">${say("post")} <select name="post"></select></label>
    <label class="field">${say("seed")} <input name="seed" inputmode="numeric" pattern="[0-9]{1,9}"
      placeholder="${say("seed-drawn")}"></label>
    <label class="row"><input type="checkbox" name="hints"> ${say("with-hints")}</label>
    <p class="row stack"><button class="chief">${say("set-for-all")}</button></p>`);
  const { lesson, post, seed, hints } = form.elements;
  lesson.onchange = () => {
    const chosen = lessonOf(lesson.value);
    fill(post, postChoice(chosen));
    [seed.parentNode.hidden, hints.parentNode.hidden] = [!chosen.exam, Boolean(chosen.exam)];
  };
  lesson.onchange();
  onSubmit(form, async () => {
    const working = line.pupils.filter(({ stage }) => stage === "working").length;
    if (working && !(await ask(say("set-question", working), say("set-for-all")))) return;
    send(`set ${lesson.value} ${post.value} ${lessonOf(lesson.value).exam ? seed.value : hints.checked ? "hints" : ""}`);
  });
}

const pupil = ({ name, present, stage, drill, post, time, paused, ...result }) => [
  html`<b>${name}</b> ${!present && html`<em class="warning">${say("pupil-away")}</em>`}`,
  drill && `${titleOf(drill)}, ${post}`,
  stage === "debrief" ? mark(result)
    : stage === "working" ? `${say(paused ? "stage-paused" : "stage-working")}, ${time}` : say(`stage-${stage}`),
];

const result = (found) =>
  [html`<b>${found.name}</b>`, `${titleOf(found.drill)}${found.seed === null ? "" : `, ${say("seed")} ${found.seed}`}`, mark(found)];

export function teacherPage(main) {
  main.className = "teacher";
  fill(main, html`<div class="desk">
    ${card(say("links"), linkCodes())}
    ${card(say("exercise"), html`<form></form><p class="row assigned"></p>`)}</div><div class="desk">
    ${card(say("pupils"), html`<div class="pupils"></div>`)}
    ${card(say("results"), html`<p><a href="${addressOf("/teacher/results.csv")}">${say("save-results")}</a></p>
      <div class="results"></div>`)}</div>`);
  setExercise(one("form", main));
  const listed = (rows, last) =>
    (rows.length ? table([say("pupil"), say("exercise"), say(last)], rows) : html`<p class="aside">${say("nobody-yet")}</p>`);
  on("state", () => {
    fill(one(".assigned"), line.assigned
      ? [html`<span class="wide">${say("is-set", titleOf(line.assigned.name))}</span>`, button("free", say("let-choose"))]
      : say("they-choose"));
    fill(one(".pupils"), listed(line.pupils.map(pupil), "stage"));
    fill(one(".results"), listed(line.results.map(result).reverse(), "mark"));
  });
}
