"""The panel, worked with real keys and clicks, on a line of real processes."""

import asyncio
from contextlib import asynccontextmanager
from dataclasses import replace

import pytest
from textual.events import Key

from blockline.cli.actions.post import open_post
from blockline.cli.options import find_site
from blockline.live.children import fresh_line
from blockline.live.client import accepted
from blockline.terminal.app import Panel
from blockline.terminal.controller import Controller
from broker.link import stop
from protocol.i18n import LANGUAGES, sentences, use_language
from protocol.messages import Request
from protocol.topics import HOST


class Keeper:
    """Someone at a panel, who knows only what is on the screen."""

    def __init__(self, pilot, children):
        self.pilot, self.children, self.panel, self.desk = (
            pilot,
            children,
            pilot.app,
            pilot.app.desk,
        )

    @property
    def screen(self):
        return "\n".join(row.text for row in self.panel.screen._compositor.render_strips())

    async def until(self, condition):
        for _ in range(1200):
            if condition():
                return
            await asyncio.sleep(0.03)
        pytest.fail(f"never came about:\n{self.screen}")

    async def sees(self, *texts):
        await self.until(lambda: all(text in self.screen for text in texts))

    async def press(self, *keys):
        """As fast as a terminal can deliver them."""
        for key in keys:
            character = " " if key == "space" else key if len(key) == 1 else None
            self.panel.post_message(Key("space" if key == " " else key, character))
        await self.pilot.pause()

    async def type(self, command):
        await self.press(*command, "enter")

    async def click(self, text):
        await self.sees(text)
        y, row = next((y, row) for y, row in enumerate(self.screen.split("\n")) if text in row)
        await self.pilot.click(offset=(row.index(text), y))

    async def order(self, post, *commands):
        """From outside the panel, as an instructor would."""
        for command in commands:
            accepted(await self.children.client.ask(post, command))

    async def written(self, party, *words):
        """Wait for an entry in another's register."""
        async with asyncio.timeout(30):
            while words not in [entry.words for entry in await self.children.client.entries(party)]:
                await asyncio.sleep(0.05)


@asynccontextmanager
async def at_post(name, others, line="1902", speed=1000, briefing=(), **desk):
    site = find_site(line)
    async with fresh_line(site, others, ["--speed", str(speed)]) as children:
        with open_post(children.site, site.line.post(name), False, start_host=False) as local:
            panel = Panel(Controller(local, **desk), *briefing)
            panel.sound._players.clear()
            running = asyncio.create_task(local.run(30))
            try:
                async with panel.run_test(size=(80, 24)) as pilot:
                    keeper = Keeper(pilot, children)
                    wires = [n for n, w in local.post.windows.items() if w.far in others]
                    await keeper.until(
                        lambda: (
                            local.world
                            and all(keeper.desk.readings.wire[w] == "live" for w in wires)
                        )
                    )
                    yield keeper
            finally:
                await stop([running])


async def test_a_train_passes_corberon_by_typing_keys_mouse_and_crank():
    async with at_post("corberon", ["palezieux", "chexbres"]) as you:
        await you.order("palezieux", "open even")
        await you.press("f2")
        await you.written(HOST, "stopped", "12", "corberon", "even")
        await you.order("palezieux", "close even", "ring corberon 1", "block even")
        await you.sees("Palézieux ♪1", "answer Palézieux with bell 2. (art. 17)")
        await you.press("3")
        await you.sees("open the even signal")
        await you.press("o", "p", "tab", "tab", "enter")
        await you.sees("○ contact white", "Put flap 1a up")
        await you.click("Palézieux ♪")
        await you.click("even winch")
        await you.sees("even winch latched", "Announce the train to Chexbres")
        await you.press("enter")
        await you.written("chexbres", "bell", "1", "1")
        await you.sees("Block behind")
        await you.press("right", "space", "space", "space")
        await you.sees("3/8", "5/8")
        await you.until(lambda: you.children.client.liveness.last("chexbres").sector["1"] == 3)
        await you.press(*["space"] * 6)  # one more than is needed
        await you.written("palezieux", "window", "1", "white")
        assert "✕" not in you.screen
        await you.order("chexbres", "auto")
        await you.press("f4")
        await you.written(HOST, "arrived", "12", "chexbres")
        await you.until(lambda: you.desk.readings.at_rest)
        await you.press("f5")
        await you.sees("automatic keeper", "PAUSED")


async def test_bells_by_hand_refusals_history_and_a_lost_neighbour():
    async with at_post("palezieux", ["corberon"], speed=1) as you:
        await you.press("left", "space", "space")
        await you.sees("You ring Corbéron  ●")
        await you.written("corberon", "bell", "1a", "unclear")
        await you.press(*["space"] * 5)
        await you.written("corberon", "bell", "1a", "1")

        await you.type("close pair")
        await you.sees("✕ The even winch is already at stop", "art. 17")
        await you.type("treadle even")
        await you.sees("'treadle' is not known here")
        await you.press("up", "up")
        assert you.panel.prompt.value == "close pair"
        await you.press("escape")

        await you.click("seal")
        await you.sees("no ordinary step")
        assert you.panel.prompt.value == "release odd"
        assert you.desk.readings.seal["odd"] == "intact"
        await you.press("escape", "f6", "f7")
        await you.sees("×5", "Hints are off.")
        assert "No train is announced" not in you.screen

        you.children.kill("corberon")
        await you.sees("No current from Corbéron")
        you.children.start("corberon")
        await you.until(lambda: "No current" not in you.screen)


async def test_an_exercise_begins_with_its_briefing_and_gives_no_help():
    read = asyncio.Event()
    briefing = ("Pass [bold]train 12.", read.set)
    async with at_post("palezieux", [], briefing=briefing, exercise=True) as you:
        await you.sees("Pass [bold]train 12.")
        assert not read.is_set()
        await you.press("x")
        await you.until(read.is_set)
        await you.order("palezieux", "release odd")
        await you.sees("Report the broken seal")
        await you.press("enter", "f2", "f4", "f6")
        await you.type("auto")
        await you.sees("'auto' is not known here")
        assert you.desk.entries[-1].words == ("release", "odd")
        assert you.desk.local.world.speed == 1000
        assert "F4" not in you.screen


async def test_a_branch_train_is_worked_on_the_frame_by_keys_and_mouse():
    async with at_post("puidoux", [], line="1917") as you:
        await you.click("4/6b")
        await you.until(lambda: you.desk.readings.points["4/6b"] == "reversed")
        await you.press("tab", "1")
        await you.sees("✕", "4/6b", "(1917 art.")
        await you.type("call odd branch")
        await you.press("3", "tab", "4")
        await you.written(HOST, "arrived", "11", "puidoux")
        await you.click("C■")
        await you.sees("Restore route c")
        await you.press("enter")
        await you.until(lambda: you.desk.readings.route["c"] == "normal")
        await you.order("puidoux", "fault trailed 7a")
        await you.sees("points 7a trailed")


async def test_a_stray_blocking_asks_first_and_a_slip_is_explained():
    async with at_post("palezieux", ["corberon", "chexbres"], speed=1) as you:
        await you.press("f2")
        await you.sees("open the even signal")
        for stray in ("3", "space"):
            await you.press(stray)
            await you.sees("No train calls for this blocking")
            await you.press("escape")
        await you.type("block even")
        await you.until(lambda: you.panel.prompt.value == "block even")
        assert you.desk.readings.sector["1"] == 0
        await you.press("enter")
        await you.sees("You blocked before the train had left (art. 25). It will take an empty")
        await you.sees("Ask the next station for line clear")
        await you.press("enter")
        await you.sees("Wait for line clear from Chexbres")


async def test_an_incident_stays_on_the_screen_until_it_is_acknowledged():
    async with at_post("corberon", ["palezieux"]) as you:
        await you.order(HOST, "train 2 even", "train 4 even")
        await you.written(HOST, "stopped", "2", "palezieux", "even")
        await you.order("palezieux", "open even")
        await you.written(HOST, "stopped", "4", "palezieux", "even")
        await you.sees("Train 4 stands at signal even of Palézieux")
        await you.order("palezieux", "bulletin even")
        await you.sees("INCIDENT", "trains 2 and 4", "Palézieux let a train into a", "(art. 1)")
        await you.press("f9")
        await you.until(lambda: "INCIDENT" not in you.screen)


async def test_a_french_keeper_types_french_and_looks_words_up():
    use_language("fr")
    async with at_post("palezieux", ["corberon"], speed=1) as you:
        await you.type("appeler pair")
        await you.sees("ouvrez le signal pair", "ouvrir pair")
        await you.press("o", "u", "tab", "tab", "enter")
        await you.until(lambda: you.desk.readings.winch["even"] == "clear")
        await you.type("aide art. 17")
        await you.sees("Le passage d’un train pair")
        await you.press("x")
        await you.type("aide bloqer")
        await you.sees("Vouliez-vous dire « bloquer »")


async def test_without_hints_a_trainee_has_the_due_time_and_rings_on_the_wire_that_has_cause():
    async with at_post("corberon", ["chexbres"], speed=1, hints=False, exercise=True) as you:
        await you.order("chexbres", Request("ring corberon 1 odd", by_hand=True))
        await you.until(lambda: you.desk.readings.bell["2a"] == "1")
        await you.type("ring chexbres 3")
        await you.written("chexbres", "bell", "2", "3")
        await you.order("corberon", "open even", "contact 1")
        await you.sees("Timetable: due at Chexbres 06:0")
        assert "→" not in you.screen.replace("←→", "")


async def test_no_line_denies_a_train_that_is_announced_or_sees_one_in_an_empty_cycle():
    async with at_post("corberon", ["palezieux", "chexbres"], speed=1) as you:
        await you.order("palezieux", Request("ring corberon 1", by_hand=True))
        await you.sees("bell 1: a train is announced")
        assert "No train is announced" not in you.screen
        readings = you.desk.readings
        red = replace(readings, window=readings.window | {"1a": "red"})
        assert list(you.desk.lookout.trains(red, 0.0))
        assert not list(you.desk.lookout.trains(replace(red, stage={"even": "lineman"}), 0.0))


@pytest.mark.parametrize(("post", "line"), [("corberon", "1902"), ("puidoux", "1938")])
async def test_the_longest_refusals_are_whole_at_80_by_24(post, line):
    async with at_post(post, [], line=line) as you:
        for language in LANGUAGES:
            refusals = (
                said for key, said in sentences("post", language).items() if "refused-" in key
            )
            text = f"{max(refusals, key=len)} (1938 art. III.4)"
            you.desk.tell(text, "refusal")
            await you.until(
                lambda text=text: " ".join(text.split()) in " ".join(you.screen.split())
            )
            assert "Quit" in you.screen


async def test_the_key_for_bell_3_rings_only_the_bell_at_your_hand():
    async with at_post("corberon", ["palezieux", "chexbres"]) as you:
        await you.press("!")
        await you.sees("Bell 3 to whom?")
        await you.press("left", "!")
        await you.written("palezieux", "bell", "1", "3")
        assert [entry.words[1] for entry in you.desk.entries if entry.words[0] == "ring"] == [
            "palezieux"
        ]
