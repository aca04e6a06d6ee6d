// What every page has: the sign, the clock, word of a lost connection, and buttons that command.

import { addressOf, button, notify, sendAndSay } from "./cards.js";
import { instructorPage } from "./instructor.js";
import { learnPage } from "./learn.js";
import { connect, controlOf, line, now, on, postOf, say, send, showTime } from "./line.js";
import { fill, html, one } from "./markup.js";
import { overviewPage } from "./overview.js";
import { postPage } from "./post.js";
import { linked } from "./rules.js";
import { teacherPage } from "./teacher.js";

const PAGES = {
  "/": { title: "page-line", show: overviewPage },
  "/learn": { title: "page-learn", show: learnPage },
  "/instructor": { title: "page-instructor", show: instructorPage },
  "/teacher": { title: "page-teacher", show: teacherPage },
};

const hasLine = () => Boolean(line.plan.post) || !line.plan.lessons;

function header({ page, opens, lang, title }, post) {
  const sign = post?.name ?? (page === "/" ? title : say(PAGES[page].title));
  const other = lang === "en" ? "fr" : "en";
  const link = ([to, { title: key }]) =>
    to !== page && opens.includes(to) && html`<a href="${addressOf(to)}">${say(key)}</a>`;
  document.title = `${sign} · Blockline`;
  return html`
    <h1>${sign}</h1>
    <span class="km">${post && say("km", post.km)}</span>
    <time role="timer" aria-label="${say("line-time")}" ${!hasLine() && "hidden"}></time>
    <nav aria-label="${say("pages")}">
      ${Object.entries(PAGES).map(link)}
      <a href="${addressOf(page, other)}" lang="${other}">${say("other-language")}</a>
    </nav>`;
}

function loss(post) {
  if (!line.connected) return say("lost-server");
  if (!line.broker) return say("lost-broker");
  if (post && !line.posts[post.id]) return say("lost-post", post.name);
  return line.clock || !hasLine() ? "" : say("lost-host");
}

const mayCommand = () => line.plan.page !== "/" && !line.plan.kiosk;

function paused() {
  if (!line.clock?.paused || line.learning?.stage === "briefing") return "";
  return html`${say("paused")} ${mayCommand() && button("run", say("go-on"))}`;
}

const incident = (story) => html`<section role="alert"><h2>${say("incident-heading")}</h2>
  <ol>${story.map((told) => html`<li>${linked(told)}</li>`)}${line.plan.kiosk && html`<li class="moral">${say("moral")}</li>`}</ol>
  ${mayCommand() && button("acknowledge", say("acknowledge"))}</section>`;

on("plan", (plan) => {
  const post = postOf(plan.post);
  fill(one("header"), header(plan, post));
  (post ? postPage : PAGES[plan.page].show)(one("main"), post);
  on("state", () => {
    fill(one("#lost"), loss(post));
    fill(one("#incidents"), line.incidents.map(incident));
    fill(one("#paused"), line.kiosk?.reset ? say("resets-in", line.kiosk.reset) : paused());
  });
  setInterval(() => fill(one("header time"), line.clock ? showTime(now()) : "––:––:––"), 100);
});

on("answer", ({ ok, text, article }) => ok || notify(text, { article, refusal: true }));

// A button gives `data-do`, or `data-undo` while it is on. Parts that need the crank are in hands.js.
document.addEventListener("click", ({ target }) => {
  const handle = target.closest("[data-do], [data-control]:not([data-lever], [data-to])");
  if (!handle) return;
  const { warning, undo, control } = handle.dataset;
  if (warning && one("#notice").textContent !== warning) return notify(warning, { refusal: true });
  notify("");
  if (control && !controlOf(handle)) notify(say("not-sent"), { refusal: true });
  else if (control) send(controlOf(handle).command);
  else if ("quiet" in handle.dataset) sendAndSay(handle.dataset.do, handle.textContent);
  else send(undo && handle.classList.contains("on") ? undo : handle.dataset.do);
});

document.addEventListener("keydown", (event) => {
  if (!["Enter", " "].includes(event.key) || !event.target.matches(".area")) return;
  event.preventDefault();
  if (!event.repeat) event.target.dispatchEvent(new MouseEvent("click", { bubbles: true }));
});

connect();
