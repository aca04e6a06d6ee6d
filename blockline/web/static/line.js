// The running line as the server tells it, over a connection that comes back by itself.

const SILENCE = 3500;
const RETRY = 500;
const FRESH = 2; // real seconds for which a train's speed is trusted

export const line = Object.assign(new EventTarget(), {
  plan: null,
  connected: false,
  broker: false,
  clock: null,
  posts: {}, // readings; null for a post that does not answer
  trains: { time: 0, trains: [] },
  menu: [],
  faults: [],
  incidents: [], // each a list of sentences: what happened, then the acts that led to it
  held: [], // what holds each standing train
  awaited: null, // what this post is waiting for, if not a train
  kiosk: null,
  learning: null, // a pupil's stage, and what goes with it
});

export const on = (kind, listener) => line.addEventListener(kind, (e) => listener(e.detail));
const tell = (kind, detail) => line.dispatchEvent(new CustomEvent(kind, { detail }));

// French puts a space before some marks, and a row must not begin with one.
export function say(key, ...values) {
  const { words, contractions } = line.plan;
  const text = words[key].replace(/ ([:;?!»])/g, "\u00a0$1").replace(/\{(\d)\}/g, (_, n) => values[n]);
  return Object.entries(contractions).reduce((said, pair) => said.replaceAll(...pair), ` ${text}`).slice(1);
}
export const term = (word) => line.plan.words[`term-${word}`] ?? word;
export const postOf = (id) => line.plan.posts.find((post) => post.id === id);
/** What a part of this page's apparatus gives as it now stands. */
export const controlOf = ({ dataset }) => line.posts[line.plan.post]?.controls[dataset.control];
export const showTime = (time) => new Date(time * 1000).toISOString().slice(11, 19);

let socket;
let watchdog;
let asked = 0;
let heard = { time: 0, rate: 0, at: 0 };
const waiting = new Map();

export const now = () => heard.time + ((performance.now() - heard.at) / 1000) * heard.rate;

export function kmOf(train) {
  const since = Math.min(now() - line.trains.time, FRESH * (heard.rate || 1));
  return train.km + (train.kmh * Math.max(0, since)) / 3600;
}

/** Resolves to the reply. Nothing is kept for later: it would act when nobody expects it. */
export function send(command) {
  return new Promise((resolve) => {
    const answer = (reply) => {
      tell("answer", { ...reply, command });
      resolve(reply);
    };
    if (!line.connected) return answer({ ok: false, text: say("not-sent") });
    waiting.set(++asked, answer);
    socket.send(JSON.stringify({ id: asked, command: command.slice(0, 400) }));
  });
}

function reload() {
  clearTimeout(watchdog);
  socket.onmessage = socket.onclose = null;
  location.reload();
}

function receive({ plan, stale, posts, events, ...state }) {
  if (stale) return reload();
  if (plan) {
    // A server that comes back with another line or release needs another page.
    if (line.plan && JSON.stringify(plan) !== JSON.stringify(line.plan)) return reload();
    if (!line.plan) tell("plan", (line.plan = plan));
    return tell("connect");
  }
  Object.assign(line, state, { connected: true });
  Object.assign(line.posts, posts);
  heard = { time: line.clock?.time ?? now(), rate: line.clock?.rate ?? 0, at: performance.now() };
  tell("state");
  for (const [kind, detail] of events.flatMap(Object.entries)) {
    if (kind !== "reply") tell(kind, detail);
    else {
      waiting.get(detail.id)?.(detail);
      waiting.delete(detail.id);
    }
  }
}

function lose() {
  clearTimeout(watchdog);
  socket.onmessage = socket.onclose = null;
  socket.close();
  Object.assign(line, { connected: false, clock: null, posts: {} });
  heard = { time: now(), rate: 0, at: 0 };
  for (const answer of waiting.values()) answer({ ok: false, text: say("not-sent") });
  waiting.clear();
  if (line.plan) tell("state");
  setTimeout(retry, RETRY);
}

/** A WebSocket is never told why it was refused; the page is. */
async function retry() {
  const asking = fetch(location.href, { method: "HEAD", signal: AbortSignal.timeout?.(SILENCE) });
  const answer = await asking.catch(() => null);
  if (answer?.ok) connect();
  else if (answer?.status < 500) location.reload();
  else setTimeout(retry, RETRY);
}

export function connect() {
  const watch = () => {
    clearTimeout(watchdog);
    watchdog = setTimeout(lose, SILENCE);
  };
  socket = new WebSocket(location.href.replace(/^http/, "ws").replace(/#.*/, ""));
  socket.onclose = lose;
  socket.onmessage = ({ data }) => {
    watch();
    receive(JSON.parse(data));
  };
  watch();
}
