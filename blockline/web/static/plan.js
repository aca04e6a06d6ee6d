// A station's track plan, drawn from its frame's data, with the routes that are set.

import { line, on, say } from "./line.js";
import { fill, html, one } from "./markup.js";
import { at, box, handle, reading, shadow, writing } from "./parts.js";

const PLATFORM = 55; // of the plan's 100
const EDGE = 50;
const ROW = 42;

const ruler = ({ tracks }, width) => (track, along) =>
  [EDGE + (along * (width - 2 * EDGE)) / 100, 70 + tracks[track].row * ROW];

/** From the end of the plan, over each pair of reversed points, to the platform. */
function path({ signal, reversed, track }, frame) {
  const [first, along] = frame.signals[signal].at;
  const end = along < 50 ? 0 : 100;
  const inward = (a, b) => Math.abs(a[1] - end) - Math.abs(b[1] - end);
  const joins = reversed.flatMap((name) => frame.points[name].joins).sort(inward);
  return [[first, end], ...joins, [track, Math.min(PLATFORM, frame.tracks[track].span[1])]];
}

export function trackPlan(frame, width) {
  const place = ruler(frame, width);
  const through = (stops) => `M${stops.map((stop) => place(...stop)).join("L")}`;
  const track = ([name, { span }]) => html`<path class="rail" d="${through(span.map((along) => [name, along]))}"/>`;
  const trackName = ([name, { span: [from, to] }]) => (from < PLATFORM && PLATFORM < to
    ? at(...place(name, PLATFORM), writing(0, -6, name, "engraved"))
    : at(...place(name, to), writing(18, 6, name, "engraved")));
  const route = ([name, found]) =>
    html`<path class="route" data-shows="route ${name}" data-when="set" d="${through(path(found, frame))}"/>`;
  const points = ([name, { joins, by_hand: byHand }]) => {
    const [a, b] = joins.map((join) => place(...join));
    const [x, y] = [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
    const side = joins[0][1] < 10 || joins[0][1] > 75 ? -1 : 1; // away from the signals at each end
    const label = writing(x + side * (14 + 4 * name.length), y + (byHand ? -4 : 5), name, "pencilled");
    const link = html`<path class="link" data-shows="points ${name}" data-when="reversed" d="${through(joins)}"/>`;
    if (!byHand) return [link, label];
    return handle({ name: say("points-named", name), area: [x - 38, y - 26, 60, 52], style: "by-hand",
      shows: `points ${name}`, when: "reversed" },
    link, label);
  };
  const derailer = (name) => at(...place(name, frame.tracks[name].span[1]),
    reading(-42, -6, `derailer ${name}`, 84, "pencilled"));
  const signal = ([name, { at: where, direction, kind, label, disc }]) => {
    const way = direction === "odd" ? 1 : -1;
    // Signals stand on the driver's left, but for D (1917, art. 1).
    const below = way < 0 && frame.tracks[where[0]].window;
    const [x, y] = place(...where);
    return at(x, y + (below ? 35 : 0), html`
      <g class="post-signal ${kind}" role="img" data-name="${say("signal-named", label || name)}" data-shows="arm ${name}"
        transform="scale(${way} 1)"><path d="M0-2v-22" stroke="#2a2118" stroke-width="2"/>
        <g transform="translate(0 -22)">
          ${disc ? html`<circle class="disc" r="7"/>` : html`<path class="pointer" d="M-2 0h19"/>`}</g></g>
      ${writing((kind === "passing" ? -way : way) * (5 + 5 * (label || name).length), -4, label || name, "pencilled named")}`);
  };
  const each = (table, draw) => Object.entries(table).map(draw);
  return html`${shadow(14, 8, width - 28, 346)}${box(14, 8, width - 28, 346, "oak")}
    ${box(24, 18, width - 48, 326, "enamel", 1)}
    ${writing(width - 36, 332, say("plan-title", frame.year), "pencilled title")}
    ${each(frame.routes, route)}${each(frame.tracks, track)}${each(frame.tracks, trackName)}
    ${each(frame.points, points)}
    ${Object.values(frame.points).flatMap((found) => found.derailers ?? []).map(derailer)}
    ${each(frame.signals, signal)}<g class="seen"></g>`;
}

/** The trains that the keeper can see: at their signal, or at the platform between two. */
export function showTrains({ id, frame }, width) {
  const place = ruler(frame, width);
  const tag = ({ signal, train, phase, kind: sort }) => {
    const { at: [, along], kind, direction } = frame.signals[signal];
    const routes = Object.values(frame.routes).filter((route) => route.signal === signal);
    const { track } = routes.at(sort === "goods" ? -1 : 0); // a signal's last route serves the sidings
    const platform = Math.min(PLATFORM + 9, frame.tracks[track].span[1] - 10);
    const inside = (kind === "entry") !== ["approaching", "standing"].includes(phase);
    const [x, y] = inside ? place(track, platform) : place(frame.signals[signal].at[0], along);
    return at(x, y + (inside ? 0 : 10), html`<rect x="-30" y="-10" width="60" height="20" rx="5" fill="#1c3a6b"/>`,
      writing(0, 5.5, direction === "odd" ? `${train} →` : `← ${train}`, "stated small"));
  };
  on("state", () => {
    const latest = new Map(line.posts[id]?.trains.map((seen) => [seen.serial, seen]));
    fill(one(".seen"), [...latest.values()].map(tag));
  });
}
