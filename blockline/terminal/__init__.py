"""The terminal panel. It shows a post's readings and sends its commands, and holds no rules."""

from protocol.i18n import Catalogue

say = Catalogue("terminal")
