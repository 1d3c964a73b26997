"""When contacts happen, in one file or several."""

import io
import zipfile

import pytest

import spreadlib as sl


def steps(header, first, second, window="1h", **options):
    """The steps of the contacts a-b and b-c."""
    text = f"from,to,{header}\na,b,{first}\nb,c,{second}\n"
    net = sl.read_contacts(io.StringIO(text), window, **options)
    return [net.contacts[net.contacts[:, 1] == tail, 0].tolist() for tail in (0, 1)]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("day,time", "1,23:00", "2,1:00"),
        ("day,clock", "Day 1,11:00 PM", "Day 2,1:00 AM"),
        ("weekday,time", "Mon,23:00", "Tuesday,1:00"),
        ("hour,minute,day", "23,30,1", "1,45,2"),
        ("date,hour", "20241231,23", "20250101,1"),
        ("date,time", "31.12.99,23:00", "01.01.00,01:00"),
        ("date,datetime", "2024-01-01,2024-01-01 23:00", "2024-01-02,2024-01-02 01:00"),
        ("time", "202412312300", "202501010100"),
        ("time", "23:00", "25:00"),
        ("time", "1700000000000", "1700007200000"),
        ("minute", "30", "150"),
        ("weight,x", "5,0", "1,7200"),
        ("when", "Tue Dec 31 2024 23:00:00 GMT-0500 (Eastern)", "2025-01-01 07:00 UTC+1"),
        ("when", "31-Dec-24 23:00", "1-Jan-25 01:00"),
    ],
)
def test_two_hours_apart(header, first, second):
    assert steps(header, first, second) == [[0], [2]]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("start,end", "0,7200", "7200,7200"),
        ("onset,terminus", "0,3601", "7300,7400"),
        ("time,end_time", "2024-01-01 09:00,2024-01-01 11:00", "2024-01-01 11:10,2024-01-01 11:20"),
        ("date,start,end", "2024-01-01,23:00,01:00", "2024-01-02,01:00,01:30"),
    ],
)
def test_a_contact_is_in_every_step_from_its_start_to_before_its_end(header, first, second):
    assert steps(header, first, second) == [[0, 1], [2]]


def test_an_end_is_left_out_on_request_and_said_to_be():
    text = io.StringIO("from,to,start,end\na,b,0,50\n")
    net = sl.read_contacts(text, 10, columns=("from", "to", "start"))
    assert net.n_steps == 1 and "did not use column 'end'" in net.summary()


@pytest.mark.parametrize(
    ("header", "first", "second", "message"),
    [
        ("start,end", "0,5", "9,8", "line 3: this contact ends before it starts"),
        ("start,end", "0,5", "9,", "line 3"),
        ("start,end", "0,5", "0,1e12", "limit"),
        ("weight", "1", "2", "no column .* is a time"),
        ("minutes", "5", "20", "which columns give the time"),
        ("x,y", "1,09:00\nb,d,1,15:00", "2,08:00", "which columns give the time"),
        ("date", "24-03-01", "24-03-02", "year first"),
    ],
)
def test_times_that_are_faulty_or_unclear(header, first, second, message):
    with pytest.raises(ValueError, match=message):
        steps(header, first, second)


def test_daily_files_are_read_as_one(tmp_path):
    days = {"log_2024-03-01.csv": "from,to,time\n7,8,9:00\n", "log_2024-03-03.csv": "8,007,8:00\n"}
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, text in days.items():
            (tmp_path / name).write_text(text)
            archive.writestr(name, text)
    for path, options in [
        ([tmp_path / name for name in days], {}),
        (tmp_path / "log_*.csv", {}),
        (tmp_path, {"member": "log_*"}),
        (tmp_path / "all.zip", {"member": "*.csv"}),
    ]:
        net = sl.read_contacts(path, "1h", **options)
        assert net.contacts.tolist() == [[0, 0, 1], [47, 1, 2]] and "joined 2" in net.summary()
        assert sl.read_network(path, **options).edges() == [("7", "8"), ("8", "007")]
    assert sl.datasets.resolve(tmp_path / "log_*.csv").n_edges == 2


def test_files_whose_clocks_start_anew_get_a_warning():
    with pytest.warns(sl.DoubtfulReading, match="overlap"):
        sl.read_contacts([io.StringIO("0 a b\n40 b c\n"), io.StringIO("20 c d\n60 d e\n")], 20)


def test_a_fault_names_the_one_file_that_has_it(tmp_path):
    (tmp_path / "1.csv").write_text("a,b\n")
    (tmp_path / "2.csv").write_text("a,b\nb,c\nc\n")
    with pytest.raises(ValueError, match=r"2\.csv: line 3"):
        sl.read_network(tmp_path / "*.csv")


def test_weekdays_that_go_back_get_a_warning():
    with pytest.warns(sl.DoubtfulReading, match="'Mon' comes after 'Fri'"):
        assert steps("weekday,time", "Fri,9:00", "Mon,9:00", "1d") == [[4], [0]]
    with sl.doubts() as found:
        steps("weekday,time", "Mon,9:00", "Fri,9:00")
    assert not found
