"""A timetable gives the same trains however it was saved, or names the row that it cannot read."""

import pytest

from blockline.host.state import Booking
from blockline.host.timetable import MOST_ROWS, read_timetable
from protocol.errors import BadInput

HEADER = "train,direction,departs,kind\n"
CLEAN = HEADER + "11,odd,06:05,\n12,even,18:30,works\n"
FRENCH = "N° de train;Sens;Départ;Genre\r\n11;Impair;6h05;\r\n12;PAIR;18.30;Train de matériaux\r\n"
SERVICE = [Booking("11", "odd", 21900), Booking("12", "even", 66600, "works")]


@pytest.fixture
def read(tmp_path, line):
    def read(content):
        path = tmp_path / "day.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_timetable(path, line)

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.upper().replace(",", "\t").encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-8-sig"),
        FRENCH.encode("cp1252"),
        "sep=;\nHoraire d’été, train par train;;;\n;;;\n" + FRENCH + ";;;\n\n",
        'Departs,Notes,Train,Direction,Kind\n18:30,"a, b\nc",12.0,even,works\n6:05,,="11",odd\n',
        CLEAN.replace("12", "1.2E+01"),
        CLEAN.replace("11", "\uff11\uff11") + "# 13,odd,7:00\n" + HEADER,
    ],
)
def test_every_way_of_saving_gives_the_same_trains(read, content):
    assert read(content) == SERVICE


def test_a_round_train_number_with_an_exponent_has_no_point(read):
    assert read(CLEAN.replace("12", "3E+01")) == read(CLEAN.replace("12", "30"))


def test_every_way_of_writing_a_time(read):
    times = dict.fromkeys(("6:05", "06.05", "6h05", "6 H 05", "06:05:00", "0605", "6:05 am"), 21900)
    times |= {"6h": 21600, "6:05:30 PM": 65130, "12:10 a.m.": 600, "00.25": 1500, "24:00": 86400}
    assert {time: read(f"{HEADER}11,odd,{time}")[0].departs for time in times} == times


def test_a_train_may_run_again_on_another_day(read):
    service = read("jour,train,sens,heure\n2,IC 1,odd,6:00\n1,IC 1,odd,6:00")
    assert service == [Booking("ic-1", "odd", 21600), Booking("ic-1", "odd", 108000)]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("13,odd,6.5", "'6.5' is ambiguous"),
        ("13,odd,0.25", "'0.25' is ambiguous"),
        ("13,odd,6:75", "'6:75' is not a time"),
        ("13,odd,13:00 pm", "is not a time"),
        ("13,odd,25:10", "past midnight"),
        ("13,odd,6,05,works", "more cells than headings"),
        ("13,up,7:00", "Use one of: even, odd"),
        ("13,,7:00", "'direction' cell is empty"),
        ("#REF!,odd,7:00", "cannot be a train number"),
        ("11,odd,7:00", "already runs that day, in row 2"),
        ("14,even,7:00,banked-return", "Only odd trains are banked"),
        ('13,odd,7:00,"works\n15,odd,8:00,', "never closed"),
    ],
)
def test_a_doubtful_row_is_named_with_its_cause(read, row, cause):
    with pytest.raises(BadInput, match=f"day.csv, row 4: .*{cause}"):
        read(CLEAN + row)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("11,odd,6:05", "no header row"),
        (HEADER, "no trains"),
        ("train,departs\n11,6:05", "no 'direction' column"),
        (CLEAN.replace("kind", "kinds"), "Did you mean 'kind'"),
        ("train,sens,heure,départ\n11,odd,6:05,7:05", "'heure' and 'départ'"),
        ((CLEAN + "Поезд,odd,7:00").encode("cp1251"), "line 4: .* Save the file as UTF-8"),
        (FRENCH.encode() + b"\xe9", "neither UTF-8 nor Windows-1252"),
        (CLEAN + "\0", "not a text file"),
        pytest.param(HEADER + "x,y,z\n" * (MOST_ROWS + 1), "more than 100000 rows", id="long"),
    ],
)
def test_a_file_that_is_no_timetable_is_refused(read, content, cause):
    with pytest.raises(BadInput, match=cause):
        read(content)
