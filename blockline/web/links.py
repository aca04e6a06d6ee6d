"""The address of each page, as text and as a QR code."""

import io
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import segno

from blockline.web import say
from blockline.web.access import OVERVIEW, Gate, host_name, post_page
from broker.address import Address
from protocol.i18n import Phrase

EVERYWHERE = ("0.0.0.0", "::")


class PageLink(NamedTuple):
    page: str
    title: Phrase | str
    url: str

    def for_a_terminal(self) -> str:
        segno.make_qr(self.url, error="L").terminal(drawn := io.StringIO(), border=2, compact=True)
        return drawn.getvalue()

    def as_svg(self) -> bytes:
        segno.make_qr(self.url).save(drawn := io.BytesIO(), kind="svg", light="#fff", omitsize=True)
        return drawn.getvalue()


def links(gate: Gate, bound: Address, public: Sequence[str]) -> list[PageLink]:
    name = (
        host_name(public[0]) if public else "localhost" if bound.host in EVERYWHERE else bound.host
    )
    posts = {post_page(post.id): post.name for post in gate.line.posts.values()}
    found = []
    for page in gate.pages:
        title = posts.get(page) or say("page-line" if page == OVERVIEW else f"page-{page[1:]}")
        query = f"?token={gate.token(page)}" if gate.token(page) else ""
        found.append(
            PageLink(page, title, f"http://{replace(bound, host=name).place}{page}{query}")
        )
    return found
