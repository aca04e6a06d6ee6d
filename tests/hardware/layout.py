"""`mosquitto_pub` plays a layout's sensors, and `mosquitto_sub` watches its signals.

Ash ──── Birch ──── Cedar ──── Damson ──── Elm      (examples/club.toml)
"""

import subprocess

from support import ROOT, need, wait_for

CLUB = ROOT / "examples/club.toml"
POSTS = ("ash", "birch", "cedar", "damson", "elm")


class Layout:
    def __init__(self, sandbox):
        self.sandbox, self.options = sandbox, ["-h", "127.0.0.1", "-p", str(sandbox.port)]
        self.log = sandbox.spawn([need("mosquitto_sub"), *self.options, "-v", "-t", "track/#"]).log

    def publish(self, topic, *payloads):
        for payload in payloads:
            message = ["-r", "-t", f"track/{topic}", "-m", payload]
            subprocess.run([need("mosquitto_pub"), *self.options, *message], check=True)

    def strike(self, sensor):
        self.publish(f"sensor/{sensor}", "ACTIVE", "INACTIVE")

    def heard(self, topic):
        rows = [row.split() for row in self.log.read_text().splitlines()]
        return [row[1] for row in rows if row[0] == f"track/{topic}"]

    def shows(self, topic, payload):
        wait_for(lambda: self.heard(topic)[-1:] == [payload])

    def retained(self, topic):
        ask = [need("mosquitto_sub"), *self.options, "-C", "1", "-W", "9", "-t", f"track/{topic}"]
        return subprocess.check_output(ask, text=True).strip()


def lay_out(sandbox, broker, line=CLUB):
    sandbox.env["BLOCKLINE_LINE"] = str(line)
    sandbox.host(broker, "--real-trains", "--speed", "20")
    return Layout(sandbox)
