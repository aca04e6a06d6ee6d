"""The link to the broker, against real brokers. These also guard its use of aiomqtt's insides."""

import asyncio
import socket
import ssl
import subprocess
from contextlib import asynccontextmanager
from itertools import product
from math import inf

import pytest
from support import free_port, listening, need, state, wait_for

from broker import link as links
from broker.access import Account, mosquitto_passwords, mosquitto_rights
from broker.address import Address
from broker.embedded import Embedded, find_program
from broker.link import Link, NoBroker, stop


class Heard(list):
    def connected(self):
        self.append("connected")

    def disconnected(self):
        pass

    def received(self, topic, payload, retained):
        self.append((topic, payload))


async def until(condition):
    async with asyncio.timeout(40):
        while not condition():
            await asyncio.sleep(0.005)


@asynccontextmanager
async def linked(address, *topics, **options):
    link = Link(lambda: address, topics, heard := Heard(), **options)
    task = asyncio.create_task(link.run(inf))
    try:
        await until(lambda: link.up or task.done())
        assert not task.done() or task.result()
        yield link, heard
    finally:
        await stop([task])


@pytest.fixture
def serve(sandbox):
    """Starts a broker with these accounts, and gives the address of the first."""
    started = []

    def serve(broker, *accounts):
        if broker == "embedded":
            sandbox.port = free_port()
            listen = Address("127.0.0.1", sandbox.port)
            started.append(Embedded(find_program(), listen, sandbox.folder / "nats", accounts))
            started[0].start()
            wait_for(lambda: listening(sandbox.port))
        else:
            (users := sandbox.folder / "users").write_text(mosquitto_passwords(accounts))
            (rights := sandbox.folder / "rights").write_text(mosquitto_rights(accounts), "utf-8")
            sandbox.mosquitto(f"password_file {users}\nacl_file {rights}")
        return Address("127.0.0.1", sandbox.port, False, accounts[0].user, accounts[0].password)

    yield serve
    for embedded in started:
        embedded.stop()


async def test_any_topic_that_a_line_file_takes_works_with_passwords(serve, broker):
    marks = ("".join(each) for n in (1, 2, 3) for each in product("/.a", repeat=n))
    topics = {f"{a}{m}{b}" for m in marks for a, b in product(("", "t"), repeat=2)}
    topics = sorted({t for t in topics if t.strip("/")} | {'é/"\\$%c', "track/sensor/1.1"})
    async with linked(serve(broker, Account("u", "p", topics, topics)), *topics) as (link, heard):
        for topic in topics:
            link.publish(topic, topic.encode())
        await until(lambda: len(heard) > len(topics))
    assert heard[1:] == [(topic, topic.encode()) for topic in topics]


async def test_a_refused_subscription_is_named(serve):
    address = serve("embedded", Account("u", "p", ["mine"], ["mine"]))
    with pytest.raises(NoBroker) as refusal:
        await Link(lambda: address, ["mine", "theirs"], Heard()).run(inf)
    assert (refusal.value.cause, refusal.value.detail) == ("subscription", "theirs")
    async with linked(address, "mine", "theirs", essential=False) as (link, _):
        assert link.refused == ["theirs"]


async def test_messages_keep_their_order_from_the_first_one_on(serve, broker):
    address = serve(broker, Account("u", "p", ["t/#"], ["t/#"]))
    async with linked(address, "t/none") as (sender, _):

        async def count():
            for n in range(10**6):
                sender.publish("t/n", b"%d" % n)
                await asyncio.sleep(0)

        counting = asyncio.create_task(count())
        for _ in range(8):
            async with linked(address, "t/n") as (_, heard):
                await until(lambda heard=heard: len(heard) > 50)
            numbers = [int(payload) for _, payload in heard[1:]]
            assert heard[0] == "connected" and numbers == sorted(numbers)
        await stop([counting])


async def test_what_a_full_socket_did_not_take_is_written_unprompted(serve, monkeypatch):
    monkeypatch.setattr(links, "KEEPALIVE", 600)  # so that no ping carries it along
    async with linked(serve("embedded", Account("u", "p", ["t"], ["t"])), "t") as (link, heard):
        link._paho.socket().setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
        link.publish("t", big := bytes(900_000))
        await until(lambda: ("t", big) in heard)


def test_a_live_post_is_found_after_its_retained_state_is_cleared(sandbox):
    sandbox.mosquitto()
    sandbox.posts(names=["corberon"])
    wait_for(lambda: state(sandbox, "corberon").get("entries"))
    command = [need("mosquitto_pub"), "-p", str(sandbox.port), "-r", "-n"]
    subprocess.run([*command, "-t", "blockline/1902/corberon/state"], check=True)
    assert state(sandbox, "corberon")["window"]["1"] == "white"


@pytest.mark.slow
def test_a_line_works_on_a_broker_that_retains_nothing(sandbox):
    sandbox.mosquitto("allow_anonymous true\nretain_available false")
    sandbox.start("host")
    sandbox.posts(names=["corberon", "chexbres"])
    sandbox.do("until chexbres wire 2 live")
    sandbox.do("chexbres block odd")
    sandbox.do("until corberon window 2a red")


def test_ones_own_authority_is_not_held_to_the_strict_profile(sandbox, monkeypatch):
    def as_in_python_3_13(cafile):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr(ssl, "create_default_context", as_in_python_3_13)
    own, public = (links._tls(Address("h", 1, True, ca_file=f)) for f in (sandbox.folder, None))
    assert [bool(c.verify_flags & ssl.VERIFY_X509_STRICT) for c in (own, public)] == [False, True]
    assert own.verify_mode == ssl.CERT_REQUIRED and own.check_hostname
