"""Weekly and monthly files, in the shapes that agencies use. All counts are made up."""

import datetime as dt

import pandas as pd
import pytest

from sirlib.cases.series import reports

pytestmark = pytest.mark.filterwarnings("error")

NEW = [14, 30, 17, 41, 20]
WEEKS = [(2018, 50), (2018, 51), (2018, 52), (2019, 1), (2019, 2)]
SUNDAYS = [dt.date.fromisocalendar(year, week, 7) for year, week in WEEKS]
SATURDAYS = [day - dt.timedelta(days=1) for day in SUNDAYS]
MONTH_ENDS = list(pd.date_range("2023-10-31", periods=5, freq="ME").date)


def text(header, rows):
    return "\n".join([header, *(f"{r},{n}" for r, n in zip(rows, NEW, strict=True))])


def weekly(header, spelling):
    return text(header, [spelling.format(y=y, w=w) for y, w in WEEKS])


def ends(cases):
    """The last days of the periods, after checking the counts."""
    assert cases.new.tolist() == NEW
    return list(reports(cases).index.date)


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("year,week,cases", "{y},{w}"),
        ("Week number,Year,cases", "{w}.0,{y}.0"),
        ("year,week,cases", "{y:.3E},{w:.1E}"),
        ("city,year,month,weekofyear,total_cases", "San Juan,{y},1,{w}"),
        ("Año,Semana,casos", "{y},Semana {w:02}"),
        ("Meldejahr,Meldewoche,Anzahl", "{y},KW{w}"),
        ("year_week,cases", "{y}-{w:02}"),
        ("period,cases", "{w}/{y}"),
        ("week,cases", "{y}{w:02}"),
        ("when,cases", "{y} week {w}"),
        ("when,casos", "SE {w} de {y}"),
        ("updated,year,week,cases", "2019-02-01,{y},{w}"),
        ("Updated,2019-02-01\n\nyear,week,cases", "{y},{w}"),
    ],
)
def test_spellings_of_weeks(read_text, header, spelling, separator):
    content = weekly(header, spelling).replace(",", separator)
    options = {"date": "week"} if header.startswith("updated") else {}
    assert ends(read_text(content, weeks="iso", **options)) == SUNDAYS
    assert ends(read_text(content, weeks="cdc", **options)) == SATURDAYS


@pytest.mark.parametrize(
    ("header", "spelling", "right"),
    [
        ("yearweek,cases", "{y}-W{w:02}", SUNDAYS),
        ("ISO_YEAR,ISO_WEEK,cases", "{y},{w}", SUNDAYS),
        ("Current MMWR Year,MMWR WEEK,cases", "{y},{w}", SATURDAYS),
        ("MMWR week,cases", "{y}-W{w:02}", SATURDAYS),
        ("ano,semanas_epidemiologicas,cantidad_casos", "{y},{w}", SATURDAYS),
        ("SE,casos", "{y}{w:02}", SATURDAYS),
    ],
)
def test_a_heading_or_notation_settles_the_numbering(
    read_text, header, spelling, right
):
    assert ends(read_text(weekly(header, spelling))) == right


def test_the_numbering_is_asked_only_without_evidence(read_text):
    with pytest.raises(ValueError, match="weeks='iso', weeks='cdc'"):
        read_text(weekly("year,week,cases", "{y},{w}"))
    for stamps, last in [
        ("2014,51 2014,52 2014,53 2015,1 2015,2", dt.date(2015, 1, 17)),
        ("2015,51 2015,52 2015,53 2016,1 2016,2", dt.date(2016, 1, 17)),
        ("2014,50 2014,51 2014,52 2015,1 2015,2", dt.date(2015, 1, 11)),
    ]:
        assert ends(read_text(text("year,week,cases", stamps.split())))[-1] == last


def test_a_week_that_does_not_exist_is_named(read_text):
    with pytest.raises(ValueError, match=r"2014 has no week 53 in ISO.*weeks='cdc'"):
        read_text("year,week,cases\n2014,52,1\n2014,53,2", weeks="iso")
    with pytest.raises(ValueError, match="row 3 has '2018 week 53'"):
        read_text("year,week,cases\n2018,52,1\n2018,53,2\n2019,1,3", weeks="iso")


def test_a_file_with_both_numberings_gives_the_one_asked_for(read_text):
    rows = [f"2015,{w},2015,{w - 1}" for w in range(10, 15)]
    content = text("ISO_YEAR,ISO_WEEK,MMWR_YEAR,MMWR_WEEK,cases", rows)
    assert ends(read_text(content, weeks="iso"))[0] == dt.date(2015, 3, 8)
    assert ends(read_text(content, date="MMWR_WEEK"))[0] == dt.date(2015, 3, 7)


def test_a_year_written_once_and_a_total_row(read_text):
    rows = ["2018,50", ",51", ",52", "2019,1", ",2"]
    with pytest.warns(UserWarning, match="want of a date: 1.*'Total'"):
        cases = read_text(text("year,week,cases", rows) + "\nTotal,,122", weeks="iso")
    assert ends(cases) == SUNDAYS


def test_days_are_preferred_to_the_weeks_beside_them(read_text):
    rows = [f"2020-03-{day},2020-11,2019-20,March 2020" for day in range(10, 15)]
    cases = read_text(text("date,year_week,season,month,cases", rows))
    assert cases.attrs["source"] == "daily counts in 'cases'"


@pytest.mark.parametrize(
    ("heading", "dates", "right"),
    [
        ("week_start", [d - dt.timedelta(days=6) for d in SUNDAYS], SUNDAYS),
        ("ISO_WEEKSTARTDATE", [d - dt.timedelta(days=6) for d in SUNDAYS], SUNDAYS),
        ("week", [d - dt.timedelta(days=6) for d in SUNDAYS], SUNDAYS),
        ("data_iniSE", [d - dt.timedelta(days=6) for d in SATURDAYS], SATURDAYS),
        ("date", SATURDAYS, SATURDAYS),
        ("Week ending", SUNDAYS, SUNDAYS),
        ("week_ending", [(d - dt.date(1899, 12, 30)).days for d in SUNDAYS], SUNDAYS),
        ("date", MONTH_ENDS, MONTH_ENDS),
        ("date", [d.replace(day=1) for d in MONTH_ENDS], MONTH_ENDS),
    ],
)
def test_a_date_may_start_or_end_its_period(read_text, heading, dates, right):
    assert ends(read_text(text(f"{heading},cases", dates))) == right


def test_a_guess_at_the_side_is_noted_and_can_be_corrected(read_text):
    content = text("date,cases", SUNDAYS)
    with pytest.warns(UserWarning, match="taken as the last day"):
        assert ends(read_text(content)) == SUNDAYS
    later = [day + dt.timedelta(days=6) for day in SUNDAYS]
    assert ends(read_text(content, dated_by="start")) == later
    with pytest.raises(ValueError, match="no day to start from"):
        read_text(weekly("week,cases", "{y}-W{w:02}"), dated_by="start")


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("date", "%Y-%m"),
        ("date", "%m/%Y"),
        ("month", "%Y%m"),
        ("Month", "%b-%y"),
        ("period", "%B %Y"),
        ("period", "%YM%m"),
        ("year,month", "%Y,%m"),
        ("Month,Year", "%b,%Y"),
    ],
)
def test_spellings_of_months(read_text, header, spelling):
    cases = read_text(text(f"{header},cases", [f"{d:{spelling}}" for d in MONTH_ENDS]))
    assert ends(cases) == list(cases.index.date) == MONTH_ENDS
    assert cases.attrs["source"].startswith("monthly counts")


@pytest.mark.parametrize(
    ("header", "dates"),
    [
        ("period", "2024-01 2024-02 2024-03 2024-04 2024-05"),
        ("fecha", "08/2024 09/2024 10/2024 11/2024 12/2024"),
    ],
)
def test_months_that_could_be_weeks_are_noted(read_text, header, dates):
    content = text(f"{header},cases", dates.split())
    with pytest.warns(UserWarning, match="a year and a month.*weeks='iso'"):
        assert read_text(content).attrs["source"].startswith("monthly counts")
    assert read_text(content, weeks="iso").attrs["source"].startswith("weekly counts")


@pytest.mark.parametrize(
    ("header", "dates"),
    [
        ("month", "2024-01 2024-02 2024-03 2024-04 2024-05"),
        ("period", "2023-11 2023-12 2024-01 2024-02 2024-03"),
        ("period", "2024M01 2024M02 2024M03 2024M04 2024M05"),
    ],
)
def test_months_beyond_doubt_get_no_note(read_text, header, dates):
    cases = read_text(text(f"{header},cases", dates.split()))
    assert cases.attrs["source"].startswith("monthly counts")
    assert cases.attrs["notes"] == []


def test_months_along_the_header_that_could_be_weeks_are_noted(read_text):
    with pytest.warns(UserWarning, match="taken as a year and a month"):
        read_text("area,2024-01,2024-02,2024-03,2024-04\nA,14,30,17,41", kind="new")


def test_a_day_of_the_month_may_be_headed_date(read_text):
    cases = read_text(
        text("year,month,date,cases", [f"2021,3,{d}" for d in range(1, 6)])
    )
    assert ends(cases) == [dt.date(2021, 3, day) for day in range(1, 6)]


@pytest.mark.parametrize(
    ("content", "right"),
    [
        ("area,2018-50,2018-51,2018-52,2019-01,2019-02\nA,14,30,17,41,20", SUNDAYS),
        (
            "a,oct 2023,nov 2023,dic 2023,ene 2024,feb 2024\nA,14,30,17,41,20",
            MONTH_ENDS,
        ),
        ("Year,Jan,Feb,Oct,Nov,Dec\n2023,,,14,30,17\n2024,41,20,,,", MONTH_ENDS),
        ("Mes,2023,2024\nEne,,41\nFeb,,20\nOct,14,\nNov,30,\nDic,17,", MONTH_ENDS),
        ("Semana,2018,2019\n1,,41\n2,,20\n50,14,\n51,30,\n52,17,\n53,0,0", SUNDAYS),
        ("año,SE1,SE2,SE50,SE51,SE52\n2018,,,14,30,17\n2019,41,20,,,", SUNDAYS),
    ],
)
def test_weeks_and_months_along_the_header(read_text, content, right):
    weeks = "iso" if right == SUNDAYS else None
    assert ends(read_text(content, weeks=weeks)) == right


@pytest.mark.parametrize(
    "content", ["area,wk_20,wk_21,wk_22\nA,1,2,3", "week,cases\n1,5\n2,6\n3,9"]
)
def test_weeks_without_a_year_ask_for_it(read_text, content):
    with pytest.raises(ValueError, match="year"):
        read_text(content)


@pytest.mark.parametrize(
    ("dates", "note"),
    [
        (SATURDAYS, r"^Weeks with no report: 1 \(2018-12-29\)\.$"),
        (MONTH_ENDS, r"^Months with no report: 1 \(2023-12-31\)\.$"),
        ([d.replace(day=1) for d in MONTH_ENDS], r"^Months .* 1 \(2023-12-01\)\.$"),
    ],
)
def test_gaps_are_counted_in_periods(read_text, dates, note):
    with pytest.warns(UserWarning, match=note):
        read_text(text("date,new", dates).replace(",17", ","))


def test_a_total_that_starts_again_each_year(read_text):
    totals = [500, 530, 547, 41, 61]
    rows = [f"{y},{w},{total}" for (y, w), total in zip(WEEKS, totals, strict=True)]
    with pytest.warns(UserWarning, match="starts again.*2019-01-05"):
        cases = read_text("\n".join(["Año,SE,acumulados", *rows]))
    assert cases.new.tolist() == [500, *NEW[1:]]


def test_months_followed_by_weeks_are_noted(read_text):
    dates = ["2021-09-01", "2021-10-01", "2021-11-01", "2021-12-02", "2021-12-09"]
    with pytest.warns(UserWarning, match="mixes weeks and months"):
        read_text(text("calendar_start_date,new", [dates[0], *dates[2:], "2021-12-20"]))
