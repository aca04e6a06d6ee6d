// A passer-by at a post: the invitation, a guided first train, and the seal.

import { card, notify } from "./cards.js";
import { invitation } from "./invitation.js";
import { line, on, say, send, term } from "./line.js";
import { fill, html, one } from "./markup.js";

const BLOCKINGS = ["block", "unblock", "finish"];

let stage; // guided, until the first train has been blocked; then free, or tempted by the seal
let blocking; // the first train's has fallen due

/** The next step toward freeing a section that has a train in it. It takes the duty's place. */
function temptation(post, shown) {
  const inRear = post.instruments.filter(({ rear }) => rear && shown.window[rear.name] !== "white");
  const at = inRear.find(({ name }) => shown.seal[name] === "broken") ?? inRear.find(({ name }) => shown.contact[name] === "red");
  if (shown.lineside.slips.some(({ kind }) => kind === "freed-early") && !at) return { text: say("seal-watch") };
  if (!at) return null;
  if (shown.winch[at.name] === "clear") return { text: say("seal-close"), part: `winch ${at.name}` };
  if (shown.seal[at.name] !== "broken") return { text: say("seal-break", term(at.name)), part: `seal ${at.name}` };
  return { text: say("seal-block", at.rear.name), part: `rod ${at.rear.name}` };
}

function howTo({ part, command }) {
  if (part?.startsWith("bell")) return command.includes(" 2 ") ? "how-ring-once" : "how-ring";
  return part && (part.startsWith("rod") ? "how-block" : "how-press");
}

/** Returns a function that gives the step to show, from the readings and the duty that is due. */
export function receiveVisitors(main, post) {
  const [cabin, desk] = [one(".cabin"), one(".desk")];
  main.insertAdjacentHTML("beforeend", html`<div class="curtain" hidden>${invitation(post)}</div>`);
  one(".duty").insertAdjacentHTML("afterend", card(say("seal-title"), html`<p></p><p class="row stack"></p>`, "story"));
  const [curtain, story] = [one(".curtain"), one(".story")];
  one(".row", story).onclick = () => (stage = stage === "tempted" ? "free" : "tempted");

  on("state", () => {
    const shown = line.posts[post.id];
    if (shown && location.hash === "#begin") {
      history.replaceState(null, "", location.pathname + location.search);
      send("begin");
    }
    const idle = shown ? shown.keeper === "auto" || line.kiosk.vacant : !curtain.hidden;
    if (idle) [stage, blocking] = ["guided", false];
    else if (!stage || line.incidents.length) stage = "free";
    if (idle && curtain.hidden) one("dialog").close();
    curtain.hidden = !idle;
    cabin.inert = desk.inert = idle;
    main.classList.toggle("guided", !idle && stage !== "free");
    story.hidden = stage === "guided" || !post.instruments.some(({ rear }) => rear);
    fill(one("p", story), say(stage === "tempted" ? "seal-wait" : "seal-why"));
    fill(one(".row", story), html`<button>${say(stage === "tempted" ? "leave-it" : "seal-try")}</button>`);
  });

  return (shown, duty) => {
    if (line.incidents.length) return { text: say("seal-read") };
    if (stage === "tempted") return temptation(post, shown) ?? duty;
    blocking ||= BLOCKINGS.includes(duty?.reason);
    if (stage === "guided" && blocking && !duty) {
      stage = "free";
      notify(say("first-train-done"));
    }
    const how = stage === "guided" && duty && howTo(duty);
    return how ? { ...duty, how: say(how) } : duty;
  };
}
