"""One post: its apparatus and automatic keeper, its register, and the process around them."""

from protocol.words import Catalogue

say = Catalogue("stations")
