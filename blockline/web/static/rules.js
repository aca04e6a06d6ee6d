// Citations and forms are links. One opens over the page, so that a keeper need not leave the post.

import { line, say } from "./line.js";
import { html, one } from "./markup.js";
import "./print.js";

const CITATION = /\(((?:\d{4} )?art\. [\w.]+|our rule|notre règle)\)/;

const link = (article) => html`<a class="article" href="/rule/${encodeURIComponent(article)}?lang=${line.plan.lang}">${article}</a>`;

export const cited = (article) => article && html` <cite>${link(article)}</cite>`;

/** A sentence that has its citations in brackets. */
export const linked = (text) => text.split(CITATION).map((part, n) => (n % 2 ? html`(${link(part)})` : part));

document.addEventListener("click", async (event) => {
  const address = event.target.closest("a.article")?.href;
  if (!address || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  const answer = await fetch(address).catch(() => null);
  if (!answer) return;
  const [dialog, page] = [one("dialog"), new DOMParser().parseFromString(await answer.text(), "text/html")];
  dialog.innerHTML = html`<form method="dialog"><p class="row"><button class="chief">${say("close")}</button></p></form>`;
  dialog.prepend(one("article, main p", page));
  if (line.plan.kiosk) one("[data-print]", dialog)?.remove();
  dialog.showModal();
});
