"""The browser panel: one more MQTT client, which shows readings and passes commands on."""

from protocol.i18n import Catalogue

say = Catalogue("web")
