"""MQTT: the reconnecting client, the embedded broker and access rights. Knows no railway."""
