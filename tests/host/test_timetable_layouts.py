"""Timetables as railways publish them, and what is said of whatever is not read."""

import re

import pytest

from blockline.host.timetable import read_timetable
from protocol.clock import DAY, show_time
from protocol.errors import BadInput

OWN = "train,direction,departs"
GTFS = "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"


@pytest.fixture
def read(tmp_path, line):
    """The trains in a few words, and the warnings."""

    def read(content):
        path, warnings = tmp_path / "day.csv", []
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        service = read_timetable(path, line, warnings.append)
        said = (
            f"{b.train} {b.direction} {'+' * int(b.departs // DAY)}{show_time(b.departs, False)}"
            for b in service
        )
        return "; ".join(said), "\n".join(warnings)

    return read


@pytest.mark.parametrize(
    "content",
    [
        "Train_No,direction,departure_time\n5,odd,7:10\n6,even,23:55",
        "train,from,to,departs\n5,Chexbres,Palézieux,7:10\n6,palezieux,Puidoux,23:55",
        "----\n,5,6\nChexbres,7:10,0:07\nCorbéron,7:19,|\nPalézieux,7:30,23:55",
        "Summer;;;\nkm;Gare;5;6\n20.6;Palézieux;7 30;23 55\n12.1;Chexbres;7 10;0 07",
        ",,5\nChexbres,arr,7:02\n,dep,7:10\nPalézieux,arr,7:30\n\n"
        ",,6\nPalézieux arr.,,23:50\nPalézieux dép.,,23:55\nChexbres,,0:07",
        "5,Station,6\n7:10,Chexbres,0:07\n7:30,Palézieux,23:55",
        "Gare,PK,5\nChexbres,12.10,7:10\nPalézieux,20.55,7:30\nGare,,6\nPalézieux,,23:55\nChexbres,,0:07",
        "Train,,5,6\nChexbres,an,0702,0007\n,ab,0710,\nPalézieux,an,0730,2350\n,ab,,2355",
        "Train\tChexbres\tCorbéron\tPalézieux\n5\t7.10\t7.19\t7.30\n6\t00.07\t–\t23.55",
        GTFS + "6,24:07:00,24:07:00,Chexbres,2\n5,07:02:00,07:10:00,Chexbres,1\n"
        "5,07:30:00,,Palézieux,2\n6,23:55:00,23:55:00,Palézieux,1",
    ],
)
def test_every_layout_gives_the_same_trains_and_no_warning(read, content):
    assert read(content) == ("5 odd 07:10; 6 even 23:55", "")


def test_a_gtfs_trip_may_start_after_24_00(read):
    stops = "8,25:10:00,25:10:00,Palézieux,1\n8,25:22:00,25:22:00,Chexbres,2"
    assert read(GTFS + stops) == ("8 even +01:10", "")


def test_a_gtfs_trip_of_another_line_is_told_of(read):
    stops = (
        "1,,6:00:00,Chexbres,1\n1,,6:20:00,Palézieux,2\n9,,7:00:00,Vevey,1\n9,,7:20:00,Chexbres,2"
    )
    trains, warnings = read(GTFS + stops)
    assert trains == "1 odd 06:00" and "row 4: Warning: trip 9 does not call" in warnings


@pytest.mark.parametrize(
    "dates",
    [
        ("2026-12-31", "2027-01-02"),
        ("31.12.2026", "02.01.2027"),
        ("12/31/26", "1/2/27"),
        ("jeudi 31 décembre 2026", "2 Jan 2027"),
        ("46387", "46389"),
        ("20261231", "2027-01-02 00:00:00"),
    ],
)
@pytest.mark.parametrize("column", ["date", "day"])
def test_dates_are_days(read, dates, column):
    content = f"{OWN},{column}\n1,odd,6:05,{dates[1]}\n1,even,7:05,{dates[0]}"
    assert read(content) == ("1 even 07:05; 1 odd ++06:05", "")


@pytest.mark.parametrize(
    ("content", "trains", "warning"),
    [
        (f"{OWN}\n1,odd,23:50\n2,even,0:20", "2 even 00:20; 1 odd 23:50", "row 3: .*'day' column"),
        (",1,3\nChexbres,23:50,0:20\nPalézieux,0:10,0:40", "3 odd 00:20; 1 odd 23:50", "'day'"),
        (f"{OWN},from\n1,odd,6:00,Corbéron", "1 odd 06:00", "row 2: .*from end to end"),
        (f"{OWN},to\n1,odd,6:00,Chexbres", "1 odd 06:00", "goes from Chexbres to Palézieux"),
        (",1\nChexbres,\nCorbéron,6:00\nPalézieux,6:09", "1 odd 06:00", "from end to end"),
        (
            f"{OWN},Days,arrives,notes\n1,odd,6:00,Mo-Fr,6:20,x",
            "1 odd 06:00",
            "'Days', 'arrives'.$",
        ),
        (
            ",1\nLausanne,5:40\nChexbres,6:00\nPalézieux,6:20",
            "1 odd 06:00",
            "'Lausanne' is no post",
        ),
        (",1\nDays,Sat\nChexbres,6:00\nPalézieux,6:20", "1 odd 06:00", "'Days' was passed over"),
        (",1\nType,IC\nChexbres,6:00\nPalézieux,6:20", "1 odd 06:00", "'IC' is not a known kind"),
        (",1\n,SX\nChexbres,6:00\nPalézieux,6:20", "1 odd 06:00", "'SX' was passed over"),
        ("Day,2\n,1\nChexbres,6:00\nPalézieux,6:20", "1 odd 06:00", "'Day' was passed over"),
        (
            f"{OWN},Dates\n1,odd,6:00,16-31 May\n3,odd,7:00,2026-05-02",
            "1 odd 06:00; 3 odd 07:00",
            "'Dates'",
        ),
        (
            GTFS + f"{'x' * 30},,6:00,Chexbres\n{'x' * 30},,6:20,Palézieux",
            "row-2 odd 06:00",
            "too long",
        ),
        (",1,3\nChexbres,6:00,\nPalézieux,6:20,", "1 odd 06:00", "train 3 has no time"),
    ],
)
def test_what_is_not_read_as_written_is_told_of(read, content, trains, warning):
    found, warnings = read(content)
    assert found == trains
    assert re.search(warning, warnings) and "\n" not in warnings


def test_one_direction_after_the_other_is_not_past_midnight(read):
    assert read(f"{OWN}\n1,odd,23:00\n2,even,5:30")[1] == ""


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"{OWN},date\n1,odd,6:05,02/05/2026\n3,odd,6:05,03/05/2026", "row 2: '02/05/2026' can be"),
        (f"{OWN},date\n1,odd,6:05,31/05/2026\n3,odd,6:05,05/31/2026", "row 3: .* not in the order"),
        (",1\nChexbres,12:50\nPalézieux,1:10", "24-hour clock"),
        ("Train 1\nStation,Arrival,Departure\nChexbres,5:55,6:05\nPalézieux,6:25,6:30", "no train"),
        (f"{OWN},Days\n1,odd,6:05,2", "Did you mean 'day'"),
        ("train,from,to,departs\n1,Vevey,Chexbres,6:05", "must name two posts"),
        (",1\nChexbres,6:00\nCorbéron,6:30\nPalézieux,6:20", "do not show which way"),
        (",1\nChexbres,6:00\nPalézieux,", "do not show which way"),
        (",1\nChexbres,6.1\nPalézieux,6.25", "row 2: '6.1' is ambiguous"),
        ("Chexbres,6:00\nPalézieux,6:20", "belong to no train"),
        (",1,\nChexbres,6:00,7:00\nPalézieux,6:20,7:20", "belong to no train"),
        (",1\nBern,6:00\nThun,6:20", "by its name on this line: Chexbres, Corbéron"),
        (GTFS + "1,6:00:00,6:00:00,8504010,1\n1,6:09:00,6:09:00,8504014,2", "GTFS .* '8504010'"),
        (b"PK\x03\x04\x14\x00\x00\x00", "Save it as CSV"),
    ],
)
def test_what_cannot_be_read_is_named(read, content, cause):
    with pytest.raises(BadInput, match=cause):
        read(content)


def test_a_warning_is_printed_once_and_the_day_is_worked(sandbox):
    (sandbox.folder / "day.csv").write_text(f"{OWN},Days\n1,odd,6:00,Mo-Fr")
    done = sandbox.call("simulate", "day.csv")
    assert (done.returncode, done.stderr.count("passed over")) == (0, 1)
