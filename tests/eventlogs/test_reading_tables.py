import gzip
import random
from datetime import date, datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest

from eventlogs import columns
from eventlogs.reading import LeftOut, read_log
from shopfloor.errors import InputError
from shopfloor.formats.plan_csv import write_plan_csv
from tests.eventlogs.scheduling import list_schedule, shop_of

HEADER = "Case,Activity,Resource,Start,End"
WORK = [
    ("1001", "Sägen", "Saw", datetime(2024, 1, 30, 8), datetime(2024, 1, 30, 9, 30)),
    ("1001", "Mill", "5", datetime(2024, 1, 30, 23), datetime(2024, 1, 31, 0, 15)),
    ("007", "Sägen", "Saw", datetime(2024, 2, 1, 12), datetime(2024, 2, 1, 13)),
    ("NA", "Mill", "5", datetime(2024, 3, 2, 14), datetime(2024, 3, 2, 14, 45)),
]


@pytest.fixture
def read(tmp_path):
    def read(*lines, **options):
        (tmp_path / "log").write_text("\n".join(lines), encoding="utf-8")
        return read_log(tmp_path / "log", **options)

    return read


@pytest.fixture
def read_book(tmp_path):
    def read(*rows, **options):
        book = openpyxl.Workbook()
        book.active.append(["Exported for the planning office"])
        sheet = book.create_sheet("Reports")
        for row in rows:
            sheet.append(row)
        book.save(tmp_path / "log.xlsx")
        return read_log(tmp_path / "log.xlsx", **options)

    return read


def lines(style="%Y-%m-%d %H:%M", delimiter=","):
    return [delimiter.join([*names, f'"{start:{style}}"', f'"{end:{style}}"']) for *names, start, end in WORK]


def work(reading):
    log = reading.log
    times = [log[name].dt.tz_convert(None) for name in (columns.START, columns.END)]
    return list(zip(log[columns.CASE], log[columns.TASK], log[columns.WORKSTATION], *times, strict=True))


def clock(reading, name=columns.END):
    return [f"{each:%H:%M}" for each in reading.log[name]]


@pytest.mark.parametrize(
    "style",
    [
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y/%m/%d %H:%M:%S.%f",
        "%d.%m.%Y %H:%M",
        "%d.%m.%Y, %H:%M Uhr",
        "%d/%m/%y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%m/%d/%Y %I:%M:%S\u202f%p",
        "%d-%b-%y %H.%M.%S",
        "%B %d, %Y %I:%M %p",
        "%a, %d %b %Y %H:%M:%S GMT",
        "%Y%m%d%H%M%S",
    ],
)
def test_every_spelling_gives_the_same_times(read, style):
    assert work(read(HEADER, *lines(style))) == WORK


@pytest.mark.parametrize(
    "header",
    [
        "Case ID,Activity,Resource,Start Timestamp,Complete Timestamp",
        "case:concept:name,concept:name,org:resource,start_timestamp,time:timestamp",
        "_CASE_KEY,ACTIVITY_EN,USER_NAME,EVENTTIME,EVENTTIME_END",
        "Auftragsnummer,Arbeitsgang,Arbeitsplatz,Beginn,Ende",
    ],
)
def test_common_headers(read, header):
    assert work(read(header, *lines())) == WORK


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_people_save_it(tmp_path, encoding):
    rows = lines("%d.%m.%Y %H:%M", ";")
    random.Random(1).shuffle(rows)
    text = "\r\n".join(["Report", "", HEADER.upper().replace(",", " ; "), *rows, ";;;;"])
    (tmp_path / "log").write_bytes(gzip.compress(text.encode(encoding)))
    assert work(read_log(tmp_path / "log")) == WORK


def test_other_names_are_asked_for_and_mapped(read):
    with pytest.raises(InputError, match="case=NAME"):
        read("Ticket,Activity,Cell,In,Out", *lines())
    named = {"case": "ticket", "resource": "Cell", "start": "In", "end": "Out"}
    assert work(read("Ticket,Activity,Cell,In,Out", *lines(), columns=named)) == WORK


def test_dates_apart_from_times(read):
    rows = [f"{c},{a},{r},{start:%d.%m.%Y,%H:%M},{end:%d.%m.%Y,%H:%M}" for c, a, r, start, end in WORK]
    assert work(read("Case,Activity,Resource,Start Date,Start Time,End Date,End Time", *rows)) == WORK
    rows = [f"{c},{a},{r},{start:%d.%m.%Y,%H:%M},{end:%H:%M}" for c, a, r, start, end in WORK]
    overnight = read("Auftrag,Vorgang,Maschine,Datum,Von,Bis", *rows)
    assert work(overnight) == WORK
    assert any("next day (1 in all)" in note for note in overnight.notes)


@pytest.mark.parametrize(
    ("header", "durations"),
    [
        ("Duration (min)", ["90", "75", "60", "45"]),
        ("Dauer [h]", ['"1,5"', '"1,25"', "1", '"0,75"']),
        ("Duration", ["1:30", "01:15:00", "1 hour", "0h 45 mins"]),
    ],
)
def test_start_plus_duration(read, header, durations):
    rows = [f"{c},{a},{r},{start},{taken}" for (c, a, r, start, _), taken in zip(WORK, durations, strict=True)]
    assert work(read(f"Case,Activity,Resource,Start,{header}", *rows)) == WORK


def test_a_duration_needs_a_unit(read):
    with pytest.raises(InputError, match="no unit"):
        read("Case,Activity,Start,Duration", "1,Saw,2024-01-30 08:00,90")


def test_workbook_cells(read_book):
    rows = [(1001.0 if c == "1001" else c, a, 5 if r == "5" else r, *times) for c, a, r, *times in WORK]
    assert work(read_book(HEADER.split(","), *rows)) == WORK
    header = ["Case", "Activity", "Date", "Start", "Duration"]
    reading = read_book(header, [1, "Saw", date(2024, 1, 30), time(8), timedelta(hours=25, minutes=30)])
    assert work(reading) == [("1", "Saw", "Saw", datetime(2024, 1, 30, 8), datetime(2024, 1, 31, 9, 30))]


def test_a_spreadsheet_that_swapped_some_days_is_caught(read_book):
    with pytest.raises(InputError, match="may have swapped day and month"):
        read_book(["Case", "Activity", "Time"], [1, "Saw", datetime(2024, 12, 1, 8)], [1, "Mill", "13/01/2024 08:00"])


@pytest.mark.parametrize("cell", ["45321.354166667", "1706603400", "1706603400000", "30. Jän. 2024 8:30"])
def test_counts_of_days_and_seconds_and_german_months(read, cell):
    assert read("Case,Activity,Time", f"1,Saw,{cell}").log[columns.END][0] == pd.Timestamp("2024-01-30 08:30Z")


@pytest.mark.parametrize("cell", ["01/02/2024", "01.02.2024", "01-02-24"])
def test_an_ambiguous_order_is_asked_for(read, cell):
    rows = ["Case,Activity,Time", f"1,Saw,{cell} 08:00"]
    with pytest.raises(InputError, match=r"ambiguous.*line 2.*--date-order"):
        read(*rows)
    assert [read(*rows, date_order=order).log[columns.END][0].month for order in ("dmy", "mdy")] == [2, 1]


def test_a_short_year_in_front_is_not_taken_for_a_day(read):
    with pytest.raises(InputError, match="year first"):
        read(HEADER, *lines("%y/%m/%d %H:%M"))
    assert work(read(HEADER, *lines("%y/%m/%d %H:%M"), date_order="ymd")) == WORK


def test_one_date_settles_the_order_of_all_columns(read):
    assert work(read(HEADER, "1,a,b,01/02/2024 08:00,13/02/2024 08:00"))[0][3] == datetime(2024, 2, 1, 8)


def test_orders_are_never_mixed(read):
    rows = [HEADER, *lines("%d/%m/%Y %H:%M"), "2,a,b,01/30/2024 08:00,01/30/2024 09:00"]
    with pytest.raises(InputError, match=r"two orders.*line 2.*line 6"):
        read(*rows)
    reading = read(*rows, date_order="dmy")
    assert (work(reading), reading.left_out[0].rows) == (WORK, (6,))


def test_offsets_and_zones(read):
    rows = ["Case,Activity,Time", "1,a,2024-07-01T10:00+02:00", "1,b,2024-07-01 03:30:00 -0530"]
    assert clock(read(*rows)) == ["08:00", "09:00"]
    with pytest.raises(InputError, match=r"line 4 has none.*--timezone"):
        read(*rows, "1,c,2024-07-01 12:00")
    assert clock(read(*rows, "1,c,2024-07-01 12:00", timezone="europe/vienna")) == ["08:00", "09:00", "10:00"]
    assert clock(read(*rows, "1,c,2024-07-01 12:00", timezone="-01:30"))[2] == "13:30"
    with pytest.raises(InputError, match="Europe/Vienna"):
        read(*rows, timezone="Europe/Viena")


def test_work_across_a_clock_change(read):
    rows = ["1,a,b,2024-03-31 01:30,2024-03-31 03:30", "2,a,b,2024-10-27 02:45,2024-10-27 02:15"]
    reading = read(HEADER, *rows, timezone="Europe/Vienna")
    assert [end - start for *_, start, end in work(reading)] == [timedelta(hours=1), timedelta(minutes=30)]
    assert "line 3" in reading.notes[-1]


def test_few_bad_rows_are_listed(read):
    bad = [
        ",a,b,2024-01-01,2024-01-02",
        "2,a,b,2024-02-30,2024-03-01",
        "3,a,b,2024-01-02,2024-01-01",
        "4,a,b,2024-01-02,",
    ]
    reading = read(HEADER, *lines(), *bad, HEADER)
    assert (work(reading), reading.rows) == (WORK, 9)
    assert set(reading.left_out) == {
        LeftOut('no case in column "Case"', (6,)),
        LeftOut('no such date in column "Start"', (7,)),
        LeftOut('an end before its start in column "End"', (8,)),
        LeftOut('no time in column "End"', (9,)),
        LeftOut("the header again", (10,)),
    }


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (lines("%M:%S.0"), 'column "Start": the date and the hour are lost'),
        (lines("%H:%M"), 'column "Start": a time without a date in 4 of 4 lines'),
        (lines("soon"), 'column "Start": no readable date'),
        (["1,a,b,2024-01-02,2024-01-01"], "swapped"),
        (["1,a,b,,"], "no times"),
        (["1,,,2024-01-01,2024-01-02"], "no activity or resource"),
        ([], "no rows"),
    ],
)
def test_an_unusable_column_is_refused(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(HEADER, *rows)


def test_single_timestamps_say_what_is_unknown(read):
    reading = read("Case,Activity,Timestamp,Status", "1,Saw,2024-01-30 08:00,done", "1,Mill,2024-01-30 08:00,rework")
    assert (reading.timing, columns.START in reading.log) == ("instants", False)
    assert reading.log[columns.WORKSTATION].tolist() == ["Saw", "Mill"]
    assert "cannot be known" in " ".join(reading.notes)
    assert "no resources" in " ".join(reading.notes)


def test_numbers_follow_their_column(read):
    rows = ["1;a;2024-01-01;1.234,50 €;3", "1;a;2024-01-02;1.000;many", "1;a;2024-01-03;2,5;4"]
    reading = read("Fall;Aktivität;Datum;Kosten;Gutmenge", *rows)
    assert reading.log[columns.COST].tolist() == [1234.5, 1000, 2.5]
    assert reading.log[columns.PIECES].isna().tolist() == [False, True, False]
    assert '"many" in line 3' in reading.notes[-1]


def test_a_plan_is_not_a_log(tmp_path):
    write_plan_csv(list_schedule(shop_of({"A": [("Saw", 5)]})), tmp_path / "plan.csv")
    with pytest.raises(InputError, match=r"this is a plan.*best\.xes"):
        read_log(tmp_path / "plan.csv")


def test_a_name_like_a_url_is_a_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="no such file"):
        read_log(f"file://{__file__}")


def test_names_that_look_alike_are_one(read):
    log = read("Case,Activity,Time", "1001.0,Sägen 1,2024-01-30", "1001.0,Sa\u0308gen\u00a01,2024-01-31").log
    assert set(zip(log[columns.CASE], log[columns.TASK], strict=True)) == {("1001", "Sägen 1")}
