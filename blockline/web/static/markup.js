// Templates in which every value is text, unless it is itself a template.

class Markup extends String {}

const escape = (value) => {
  if (value instanceof Markup) return value;
  if (Array.isArray(value)) return value.map(escape).join("");
  if (value === null || value === undefined || value === false) return "";
  return String(value).replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`);
};

export const html = (parts, ...values) =>
  new Markup(parts.reduce((text, part, n) => text + escape(values[n - 1]) + part));

export const one = (selector, root = document) => root.querySelector(selector);
export const all = (selector, root = document) => [...root.querySelectorAll(selector)];
export const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

const filled = new WeakMap();

/** Only what has changed is replaced, so focus stays and a screen reader says it once. */
export function fill(element, markup) {
  const text = String(escape(markup));
  if (filled.get(element) === text) return;
  const focused = element.contains(document.activeElement);
  filled.set(element, text);
  element.innerHTML = text;
  if (focused) one("button", element)?.focus({ preventScroll: true });
}

/** SVG text does not wrap, so a long name is squeezed into its plate. */
export function squeeze(root) {
  for (const text of all("text[data-width]", root)) {
    text.removeAttribute("textLength");
    if (text.getComputedTextLength() <= Number(text.dataset.width)) continue;
    text.setAttribute("textLength", text.dataset.width);
    text.setAttribute("lengthAdjust", "spacingAndGlyphs");
  }
}

/** Numbers from 0 to 1 that are the same at each visit, for hills and the grain of iron. */
export const scatter = (seed) => () => (seed = (seed * 16807) % 2147483647) / 2147483647;
