"""The application's own sentences."""

from protocol.i18n import Catalogue

say = Catalogue("app")
