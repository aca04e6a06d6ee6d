// The whole line: the view, each post's windows in words, and what happens as it happens.

import { addressOf, card, keepRegister } from "./cards.js";
import { invitation, postToBeginAt } from "./invitation.js";
import { kmOf, line, on, say, term } from "./line.js";
import { all, fill, html, one, times } from "./markup.js";
import { showScene } from "./scene.js";

const CARD = 250; // pixels that a post needs

const troubles = ({ warnings, alarm, blades = {}, switch: staffed }) => [
  ...warnings,
  staffed === "out" && say("switched-out"),
  alarm === "ringing" && say("reading", say("alarm"), term(alarm)),
  ...Object.entries(blades).map(([name, state]) =>
    state !== "sound" && say("reading", say("points-named", name), term(state))),
].filter(Boolean);

function readings(post, shown) {
  if (!shown) return html`<p class="warning">${say("absent")}</p>`;
  const field = (name, colour) => html`<li><i class="dot ${colour}"></i>
    <span><b>${name}</b> ${term(colour)}</span>
    <em>${shown.wire[name] === "dead" ? say("wire-dead") : shown.flap[name] === "down" && term("bell")}</em></li>`;
  const signal = ({ name }) =>
    html`<li>${say("reading", say("signal-named", term(name)), term(shown.arm[name]))}</li>`;
  return html`<ul class="windows">${post.windows.map((name) => field(name, shown.window[name]))}</ul>
    <ul class="arms">${post.instruments.map(signal)}</ul>
    ${troubles(shown).map((text) => html`<p class="warning">${text}</p>`)}`;
}

/** A card for each post, with whatever `more` adds under its readings. */
function showPosts(box, posts, more) {
  const title = ({ page, name }) => line.plan.opens.includes(page)
    ? html`<a href="${addressOf(page)}" title="${say("work-post")}">${name}</a>` : name;
  fill(box, posts.map((post) => card(title(post), html`<div></div><p class="row"></p>`)));
  const parts = all(".card", box).map((found) => [one("div", found), one(".row", found)]);
  on("state", () => posts.forEach((post, n) => {
    fill(parts[n][0], readings(post, line.posts[post.id]));
    fill(parts[n][1], more(post, line.posts[post.id]));
  }));
}

/** The view with its posts' cards under it. A long line is folded into rows, like a text. */
export function showLine(box, { sky = false, more = () => "" }) {
  const { posts } = line.plan;
  const rows = Math.ceil(posts.length / Math.max(3, Math.floor(innerWidth / CARD)));
  const first = (row) => Math.floor((row * posts.length) / rows);
  box.classList.toggle("folded", rows > 1);
  fill(box, times(rows, () => html`<div class="scene"></div><div class="posts"></div>`));
  times(rows, (row) => {
    const stretch = posts.slice(first(row), first(row + 1));
    showScene(all(".scene", box)[row], { sky: sky && rows === 1, posts: stretch });
    showPosts(all(".posts", box)[row], stretch, more);
  });
}

export function listTrains(list, more = () => "") {
  const row = (train) => html`<li><b>${train.train}</b>
    <span>${train.kind !== "branch" && `${say("toward", line.plan.termini[train.direction])} · `}
    ${train.kind !== "ordinary" && `${term(train.kind)} · `}${term(train.status)} ·
    ${say("km", kmOf(train).toFixed(1))}</span>${more(train)}</li>`;
  on("state", () => {
    const out = line.trains.trains.filter((train) => train.status !== "arrived");
    const held = line.held.map((text) => html`<li class="aside">${text}</li>`);
    fill(list, out.length ? [out.map(row), held] : html`<li>${say("no-trains")}</li>`);
  });
}

export function overviewPage(main) {
  main.className = "overview";
  const desk = html`<div class="desk">
    ${card(say("trains"), html`<ul class="list trains"></ul><p class="aside">${say("legend")}</p>`)}
    ${card(say("journal"), html`<ol class="list" tabindex="0"></ol>`, "register")}</div>`;
  fill(main, html`<div class="whole"></div>${line.plan.kiosk ? invitation(postToBeginAt()) : desk}`);
  showLine(one(".whole"), { sky: !line.plan.kiosk });
  if (line.plan.kiosk) return;
  listTrains(one(".trains"));
  keepRegister(one(".register ol"), true);
}
