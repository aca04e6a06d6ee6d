"""The benchmark's yardstick: a bare aiomqtt client that commits each message and passes it on."""

import asyncio
import socket
import sqlite3
import sys

import aiomqtt

NO_DELAY = [(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)]


async def relay(port: str, source: str, sink: str, file: str) -> None:
    db = sqlite3.connect(file)
    db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE t (x);")
    async with aiomqtt.Client("127.0.0.1", int(port), socket_options=NO_DELAY) as client:
        await client.subscribe(source)
        print("ready", flush=True)
        async for message in client.messages:
            with db:
                db.execute("INSERT INTO t VALUES (?)", (message.payload,))
            await client.publish(sink, message.payload)


if __name__ == "__main__":
    asyncio.run(relay(*sys.argv[1:]))
