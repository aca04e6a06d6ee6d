"""The pages that do not follow the line: the rulebook, a form, and word of a refusal."""

from collections.abc import Sequence
from html import escape
from pathlib import Path

from aiohttp import web

from blockline.views.forms import Leaf
from blockline.views.rulebook import look_up
from blockline.web import say
from blockline.web.payloads import worded
from protocol.errors import BadInput
from protocol.i18n import LANGUAGES, Phrase, language

_STATIC = Path(__file__).parent / "static"


def language_of(request: web.Request) -> str:
    return lang if (lang := request.query.get("lang", "")) in LANGUAGES else language()


def filled(template: str, status: int, **texts: str) -> web.Response:
    page = (_STATIC / template).read_text("utf-8")
    text = page.format_map({name: escape(text) for name, text in texts.items()})
    return web.Response(text=text, status=status, content_type="text/html")


async def rule_page(request: web.Request) -> web.Response:
    """The rulebook is the same for everyone, so it needs no token."""
    lang = language_of(request)
    try:
        passages = look_up(request.match_info.get("asked", ""), lang)
    except BadInput as error:
        return notice(request, 404, error.phrase)
    sections = (
        f"<h2>{escape(heading)}</h2>{''.join(f'<p>{escape(text)}</p>' for text in paragraphs)}"
        for heading, paragraphs in passages
    )
    page = (_STATIC / "rule.html").read_text("utf-8")
    text = page.format(lang=lang, title=escape(passages[0].heading), passages="".join(sections))
    return web.Response(text=text, content_type="text/html")


def form_page(request: web.Request, leaves: Sequence[Leaf]) -> web.Response:
    lang = language_of(request)

    def tags(tag: str, said: Sequence[Phrase], style: str = "") -> str:
        return "".join(f'<{tag} class="{style}">{escape(s.text(lang))}</{tag}>' for s in said)

    sections = (
        f"<section>{tags('h2', [heading])}{tags('p', rows)}{tags('p', blanks, 'blank')}</section>"
        for heading, rows, blanks in leaves
    )
    page = (_STATIC / "form.html").read_text("utf-8")
    texts = {"title": leaves[-1].heading, "print": say("print")}
    named = {name: escape(said.text(lang)) for name, said in texts.items()}
    text = page.format(lang=lang, leaves="".join(sections), **named)
    return web.Response(text=text, content_type="text/html")


def notice(
    request: web.Request, status: int, why: Phrase | str, ask_token: bool = False
) -> web.Response:
    lang = language_of(request)
    return filled(
        "notice.html",
        status,
        lang=lang,
        why=worded(why, lang),
        hidden="" if ask_token else "hidden",
        token=say("token").text(lang),
        enter=say("enter").text(lang),
    )
