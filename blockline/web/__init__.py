"""The browser panel: one more MQTT client, which shows readings and passes commands on."""

from protocol.words import Catalogue

say = Catalogue("blockline.web")
