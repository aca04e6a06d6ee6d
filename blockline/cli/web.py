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
    line: LineName = "1902",
    broker: Broker = None,
    ca_file: CaFile = None,
    state: State = None,
    lang: Lang = None,
) -> None:
    """Serve the browser panel: the line, each post's instrument and an instructor's page."""
    from blockline.host.serve import read_listen
    from blockline.host.timetable import read_timetable
    from blockline.web import say
    from blockline.web.serve import PORT, serve
    from protocol.errors import BadInput

    site, address = find_site(line, state, broker, ca_file), read_listen(listen, PORT)
    host_options = ["--brisk"] if start_line else []
    if timetable:
        if not start_line:
            raise BadInput(say("timetable-needs-line"))
        read_timetable(timetable, site.line)  # its mistakes are told here, not in the host's log
        host_options += ["--timetable", str(timetable.resolve())]
    run_async(serve(site, address, public_host or (), host_options, print), interrupted=0)
