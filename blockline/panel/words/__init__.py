"""The panel's own sentences."""

from protocol.words import Catalogue

say = Catalogue("blockline.panel")
