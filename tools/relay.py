"""The benchmark's yardstick: a plain paho client that commits each message and passes it on."""

import socket
import sqlite3
import sys

import paho.mqtt.client as paho
from paho.mqtt.enums import CallbackAPIVersion

NO_DELAY = (socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


def relay(port: str, source: str, sink: str, file: str) -> None:
    db = sqlite3.connect(file)
    db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE t (x);")
    client = paho.Client(CallbackAPIVersion.VERSION2)

    def pass_on(_client: object, _data: object, message: paho.MQTTMessage) -> None:
        with db:
            db.execute("INSERT INTO t VALUES (?)", (message.payload,))
        client.publish(sink, message.payload)

    client.on_message = pass_on
    client.on_connect = lambda *_: client.subscribe(source)
    client.on_subscribe = lambda *_: print("ready", flush=True)
    client.connect("127.0.0.1", int(port))
    connection = client.socket()
    assert isinstance(connection, socket.socket)
    connection.setsockopt(*NO_DELAY)
    client.loop_forever()


if __name__ == "__main__":
    relay(*sys.argv[1:])
