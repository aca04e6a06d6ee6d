from pathlib import Path
from typing import Annotated

from blockline.cli import app
from blockline.cli.options import (
    Broker,
    CaFile,
    Lang,
    LineName,
    Speed,
    State,
    Wait,
    find_site,
    option,
    run_async,
    warn,
)

_FILE = {"exists": True, "dir_okay": False, "resolve_path": True}
LayoutTopics = Annotated[
    list[str] | None,
    option("layout-topic", "Also let the layout use these, as in track/#.", metavar="FILTER"),
]


@app.command()
def host(
    listen: Annotated[
        str | None, option("listen", "Default: 127.0.0.1, on 1883 if free.", metavar="HOST:PORT")
    ] = None,
    open_access: Annotated[
        bool, option("open-access", "Beyond loopback, let anyone in without a password.")
    ] = False,
    passwords: Annotated[bool, option("passwords", "Ask for passwords on loopback too.")] = False,
    layout_topic: LayoutTopics = None,
    cert_file: Annotated[Path | None, option("cert-file", "Listen with TLS.", **_FILE)] = None,
    key_file: Annotated[Path | None, option("key-file", "The certificate's key.", **_FILE)] = None,
    speed: Speed = None,
    paused: Annotated[bool, option("paused", "Start with the clock stopped.")] = False,
    brisk: Annotated[bool, option("brisk", "Hurry while no person has anything to do.")] = False,
    timetable: Annotated[
        Path | None, option("timetable", "Run the trains of this CSV file.", metavar="FILE")
    ] = None,
    real_trains: Annotated[
        bool, option("real-trains", "Simulate no trains: the posts work from their sensors.")
    ] = False,
    until_idle: Annotated[
        bool, option("until-idle", "End after the last post.", hidden=True)
    ] = False,
    wait: Wait = None,
    line: LineName = "1902",
    broker: Broker = None,
    ca_file: CaFile = None,
    state: State = None,
    lang: Lang = None,
) -> None:
    """Run the clock, the trains and, without --broker, the broker."""
    from blockline.host.serve import Settings, read_listen, serve
    from blockline.host.timetable import read_timetable
    from blockline.i18n import say
    from protocol.commands.host import Pause, SetPace, SetSpeed
    from protocol.errors import BadInput

    if broker and (listen or passwords or cert_file or layout_topic):
        raise BadInput(say("listen-or-broker"))
    if bool(cert_file) != bool(key_file):
        raise BadInput(say("cert-and-key"))
    if timetable and real_trains:
        raise BadInput(say("not-together", "--timetable", "--real-trains"))
    address = read_listen(listen, 1883) if listen else None
    clock = {SetSpeed(speed or 1): speed, Pause(): paused, SetPace("brisk"): brisk}
    site = find_site(line, state, broker, ca_file or cert_file)
    settings = Settings(
        listen=address,
        passwords=passwords or bool(address and not (address.loopback or open_access)),
        layout_topics=layout_topic or (),
        certificate=(cert_file, key_file) if cert_file and key_file else None,
        until_idle=until_idle,
        patience=site.patience(wait),
        clock=[command for command, wanted in clock.items() if wanted],
        timetable=read_timetable(timetable, site.line, warn) if timetable else (),
        real_trains=real_trains,
    )
    run_async(serve(site, settings, print), interrupted=0)


@app.command()
def passwords(
    broker: Annotated[str, option("broker", "Your Mosquitto's address.", metavar="URL")],
    layout_topic: LayoutTopics = None,
    line: LineName = "1902",
    state: State = None,
    lang: Lang = None,
) -> None:
    """Write passwords and topic rights for your own Mosquitto."""
    from blockline.host.accounts import set_up
    from blockline.i18n import say

    site = find_site(line, state, broker)
    assert site.broker
    set_up(site, site.broker, layout_topic or ())
    print(say("host-passwords", folder=site.url_file("host").parent))
