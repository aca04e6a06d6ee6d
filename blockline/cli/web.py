from pathlib import Path
from typing import Annotated

from blockline.cli import app
from blockline.cli.options import (
    Broker,
    CaFile,
    Lang,
    LineName,
    State,
    find_site,
    option,
    run_async,
    warn,
)


@app.command()
def web(
    listen: Annotated[
        str,
        option("listen", "Beyond loopback, each page needs its token.", metavar="HOST:PORT"),
    ] = "127.0.0.1:8902",
    public_host: Annotated[
        list[str] | None,
        option("public-host", "A name or address that tablets reach this by.", metavar="NAME"),
    ] = None,
    start_line: Annotated[
        bool, option("start-line", "Also run the host and every post, on new registers.")
    ] = False,
    timetable: Annotated[
        Path | None,
        option("timetable", "With --start-line: run this CSV file's trains.", metavar="FILE"),
    ] = None,
    kiosk: Annotated[
        bool, option("kiosk", "With --start-line: an exhibit that runs unattended.")
    ] = False,
    classroom: Annotated[
        bool, option("class", "A line for each pupil, and a page for their teacher.")
    ] = False,
    line: LineName = "1902",
    broker: Broker = None,
    ca_file: CaFile = None,
    state: State = None,
    lang: Lang = None,
) -> None:
    """Serve the browser panel: the line, each post's instrument and an instructor's page."""
    from blockline.host.serve import read_listen
    from blockline.host.timetable import read_timetable
    from blockline.i18n import say as cli_says
    from blockline.web import say
    from blockline.web.access import Mode
    from blockline.web.serve import PORT, Offer, serve
    from protocol.errors import BadInput

    site, address = find_site(line, state, broker, ca_file), read_listen(listen, PORT)
    for one, other, both in (
        ("--class", "--kiosk", classroom and kiosk),
        ("--class", "--start-line", classroom and start_line),
        ("--kiosk", "--timetable", kiosk and timetable),
    ):
        if both:
            raise BadInput(cli_says("not-together", one, other))
    if (timetable or kiosk) and not start_line:
        raise BadInput(say("kiosk-needs-line" if kiosk else "timetable-needs-line"))
    if timetable:
        read_timetable(timetable, site.line, warn)  # told here, and not in the host's log
    mode = Mode.CLASS if classroom else Mode.KIOSK if kiosk else Mode.OPEN
    offer = Offer(address, public_host or (), mode, start_line, timetable and timetable.resolve())
    run_async(serve(site, offer, print), interrupted=0)
