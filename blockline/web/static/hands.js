// The keeper's two hands (art. 9): one holds a lever or a button down, the other winds the crank.

import { ask, notify } from "./cards.js";
import { controlOf, line, on, say, send } from "./line.js";
import { all, fill, one } from "./markup.js";
import { spoken } from "./parts.js";
import { ratchet } from "./sound.js";

const STILL = 10; // pixels within which a finger on the crank is resting, not winding
const RESTING = 260; // ms, after which a resting finger keeps the crank turning

export function work(root, post) {
  const shown = () => line.posts[post.id];
  const count = one(".count", root);
  let held = null;
  let turns = 0; // since it was taken hold of
  let pressing = false; // a finger is still on it
  let finished = -Infinity;
  let cranking = Promise.resolve();
  let silence;

  function draw() {
    for (const part of all("[data-lever], [data-to]", root)) {
      const { lever, window } = part.dataset;
      const coupled = lever && lever === held?.dataset.lever && !controlOf(held)?.alone;
      const unfinished = shown()?.lever[lever] === "down" && shown().window[window] === "part";
      part.classList.toggle("on", Boolean(part === held || coupled || unfinished));
      spoken(part).setAttribute("aria-pressed", part === held);
    }
    root.classList.toggle("holding", Boolean(held));
    const ofBlocking = held?.dataset.lever ? ` / ${line.plan.crank.blocking}` : "";
    fill(count, held && `${turns}${ofBlocking}`);
  }

  function hold(part) {
    [held, turns] = [part, 0];
    clearTimeout(silence);
    draw();
  }

  function take(part) {
    hold(part === held ? null : part);
    const { lever, window, to } = part.dataset;
    notify(!held ? "" : lever ? say("holding-lever", window) : say("holding-button", to));
  }

  async function blockingTurn(part) {
    if (held !== part) return;
    const { lever } = part.dataset;
    if (controlOf(part)?.needless && !(await ask(say("ask-block"), say("block-anyway")))) {
      return hold(null);
    }
    if (held !== part) hold(part); // the finger that held it has had to answer
    const { ok } = await send(controlOf(part)?.turn ?? "");
    if (ok && shown()?.lever[lever] === "down") return;
    // The lever has sprung back, or never went down. A hand winds on a little, to no effect.
    finished = performance.now();
    if (held === part) hold(null);
  }

  function turn() {
    ratchet();
    if (!held) {
      if (performance.now() - finished > 2000) notify(say("hold-first"));
      else finished = performance.now();
      return;
    }
    const part = held;
    if (!turns++) notify("");
    draw();
    if (part.dataset.lever) {
      cranking = cranking.then(() => blockingTurn(part));
      return;
    }
    send(controlOf(part)?.turn ?? "");
    clearTimeout(silence);
    silence = setTimeout(() => pressing || hold(null), line.plan.crank.silence * 1000);
  }

  // A tap leaves the part held, for a mouse has one hand; a finger that stayed on it lets it go.
  for (const part of all("[data-lever], [data-to]", root)) {
    part.addEventListener("pointerdown", (event) => {
      part.setPointerCapture(event.pointerId);
      pressing = true;
      take(part);
    });
    part.addEventListener("lostpointercapture", () => {
      pressing = false;
      if (turns) cranking.then(() => held === part && turns && hold(null));
    });
    part.addEventListener("click", ({ detail }) => detail || take(part));
  }
  document.addEventListener("keydown", ({ key }) => key === "Escape" && held && take(held));
  on("state", () => (shown() && !root.inert ? draw() : hold(null)));
  wind(one(".crank", root), turn);
}

/** Calls `turn` for each turn: wound round by hand, tapped, or held by a finger or a key. */
function wind(crank, turn) {
  const period = line.plan.crank.turn * 1000;
  let angle = 0;
  let steady;
  let grip = null;

  function show(degrees, spinning) {
    angle += degrees;
    crank.style.setProperty("--angle", `${angle}deg`);
    crank.style.setProperty("--spin", `${spinning ? period : 0}ms`);
  }
  const once = () => {
    show(360, true);
    turn();
  };
  const stop = () => clearInterval(steady);
  const keepTurning = () => {
    stop();
    steady = setInterval(once, period);
    once();
  };
  function bearing({ clientX, clientY }) {
    const { x, y } = new DOMPoint().matrixTransform(crank.getScreenCTM());
    return (Math.atan2(clientY - y, clientX - x) * 180) / Math.PI;
  }

  crank.addEventListener("pointerdown", (event) => {
    crank.setPointerCapture(event.pointerId);
    stop();
    grip = { x: event.clientX, y: event.clientY, bearing: bearing(event), wound: 0, way: "tap" };
    steady = setTimeout(() => {
      grip.way = "held";
      keepTurning();
    }, RESTING);
  });
  crank.addEventListener("pointermove", (event) => {
    if (!grip || (grip.way !== "wound" && Math.hypot(event.clientX - grip.x, event.clientY - grip.y) < STILL)) return;
    stop();
    const moved = ((bearing(event) - grip.bearing + 540) % 360) - 180;
    Object.assign(grip, { way: "wound", bearing: bearing(event), wound: grip.wound + moved });
    show(moved, false);
    // A turn counts a little early: a hand that means to make five often stops short.
    if (Math.abs(grip.wound - (grip.counted ?? 0)) < 320) return;
    grip.counted = (grip.counted ?? 0) + 360 * Math.sign(moved);
    turn();
  });
  crank.addEventListener("lostpointercapture", () => {
    stop();
    if (grip?.way === "tap") once();
    grip = null;
  });
  crank.addEventListener("click", ({ detail }) => detail || once());

  const isCrank = (event) => event.key?.toLowerCase() === "c" && !event.target.matches("input, select");
  document.addEventListener("keydown", (event) => {
    if (isCrank(event) && !(event.repeat || event.ctrlKey || event.metaKey || event.altKey)) keepTurning();
  });
  document.addEventListener("keyup", (event) => isCrank(event) && stop());
  window.addEventListener("blur", stop);
}
