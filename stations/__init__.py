"""One post: its apparatus and automatic keeper, its register, and the process around them."""

from protocol.i18n import Catalogue

say = Catalogue("post")
