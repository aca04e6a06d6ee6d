// A pupil at a post: the briefing, the timetable, and the buttons that pause and end the exercise.

import { ask, button, drawer, notify, toggle } from "./cards.js";
import { line, on, say, send } from "./line.js";
import { fill, html, one } from "./markup.js";
import { linked } from "./rules.js";

const paragraphs = (text = "") => text.split("\n\n").map((part) => html`<p>${linked(part)}</p>`);

export function sitExercise(main) {
  main.insertAdjacentHTML("beforeend", html`<div class="curtain" hidden><section class="card sheet">
    <h2>${say("briefing")}</h2><div class="rule"></div><p class="row"></p></section></div>`);
  one(".duty").insertAdjacentHTML("beforeend", html`<p class="aside timetable"></p>
    <p class="row keeper"><span class="pause"></span><button name="hand-in">${say("hand-in")}</button></p>`);
  one(".drawers").insertAdjacentHTML("afterbegin", drawer(say("briefing"), html`<div class="rule again"></div>`));
  one("[name=hand-in]").onclick = async () => (await ask(say("hand-in-question"), say("hand-in"))) && send("hand-in");
  on("notice", (text) => notify(text));
  on("state", () => {
    const { stage, briefing, assigned } = line.learning;
    const reading = stage === "briefing";
    one(".curtain").hidden = !reading;
    one(".cabin").inert = one(".desk").inert = reading;
    for (const place of [".sheet .rule", ".again"]) fill(one(place), paragraphs(briefing));
    fill(one(".sheet .row"), [html`<button class="chief" data-do="begin">${say("begin")}</button>`,
      !assigned && button("back", say("back"))]);
    fill(one(".timetable"), line.timetable);
    fill(one(".pause"), toggle(Boolean(line.clock?.paused), "pause", "run", say("pause")));
  });
}
