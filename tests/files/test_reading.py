"""Made-up tables, saved the ways that people save them."""

import json
from datetime import date

import pytest

from tests.support import assumed, codes, money, ok, refused, stored, upload, workbook

BJORN = {"name": "Bjørnå", "capacity_mw": 1.5, "penstock_length_m": 1250}
TABLE = "name,capacity_mw,penstock_length_m\nBjørnå,1.5,1250\n"
HEADERS = ["name", "capacity_mw", "penstock_length_m"]


@pytest.fixture
def read(client):
    def read(content, **options):
        report = ok(upload(client, content, **options), 201)
        return stored(client), report

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(
            TABLE.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252", "mac_roman", "cp850")
        ),
        TABLE.replace("å", "a\u030a"),
        TABLE.replace("\n", "\r"),
        TABLE.replace(",", "\t"),
        TABLE.replace(",", " | "),
        "sep=;\n" + TABLE.replace(",", ";"),
        "Kraftverk\nExported: 1 May\n\n" + TABLE + ",,\n\nSource: made up\n",
        TABLE + "Total,1.5,1250\n",
        TABLE + "name,capacity_mw,penstock_length_m\n",
        'NAME, Capacity (MW), Penstock Length [m]\n"Bjørnå", 1.5, "1,250"\n',
        "Navn;Installert effekt [kW];Rørlengde (km);\nBjørnå;1 500;1,25;\n",
        "navn;effekt_mw;rørlengde\nBjørnå;1,5;1.250\n",
        "name;capacity;penstock length\n;kW;mm\nBjørnå;1500;1'250'000\n",
        "name,capacity,penstock_length_m\nBjørnå,1500 kW,1.25 km\n",
        "name,capacity_mw,penstock_length_m\nBjørnå,1.5E+00,１２５０\n",
        json.dumps([BJORN]),
        json.dumps({"projects": [BJORN]}),
        json.dumps(BJORN) + "\n",
        workbook(
            ("Notes", [["Read me"]]), ("Data", [[], [None, *HEADERS], [None, *BJORN.values()]])
        ),
        workbook(("Data", [["name", "Size", None], [None, *HEADERS[1:]], ["Bjørnå", "1,5", 1250]])),
    ],
    # A workbook's bytes hold the time of saving, and parallel workers must agree on every id.
    ids=lambda content: "workbook" if content[:2] == b"PK" else ascii(content[:30]),
)
def test_one_table_saved_many_ways(read, content):
    projects, report = read(content)
    assert (projects, report["skipped"]) == ([BJORN], [])


def test_a_code_page_is_a_reported_guess(read):
    projects, report = read("name,capacity_mw\nŞırnak Çağlayan,2\n".encode("cp1254"))
    assert (projects[0]["name"], codes(report)) == ("Şırnak Çağlayan", ["encoding_assumed"])


def test_an_encoding_can_be_given(read):
    assert read("name\nŁąka\n".encode("cp1250"), encoding="cp1250")[0] == [{"name": "Łąka"}]


@pytest.mark.parametrize(
    "text", ["2015-03-25", "25.03.2015", "25/3/2015", "3/25/2015", "2015/03/25", "25 Mar 2015",
             "25. mars 2015", "March 25, 2015", "2015-03-25T00:00:00+01:00", "42088", "20150325"],
)  # fmt: skip
def test_dates(read, text):
    assert read(f"name;byggestart\nA;{text}\n")[0][0]["construction_start"] == "2015-03-25"


@pytest.mark.parametrize(
    ("header", "cell", "option", "field", "value"),
    [
        ("capacity_mw", "1,250", {"decimal_mark": ","}, "capacity_mw", 1.25),
        ("capacity_mw", "1.250", {"decimal_mark": ","}, "capacity_mw", 1250),
        (
            "byggestart",
            "01/02/2015",
            {"date_order": "month_first"},
            "construction_start",
            "2015-01-02",
        ),
    ],
)
def test_an_ambiguous_cell_is_asked_about(read, header, cell, option, field, value):
    table = f"name;{header}\nA;{cell}\n"
    projects, report = read(table)
    assert projects == []
    assert next(iter(option)) in report["skipped"][0]["message"]
    assert read(table, **option)[0][0][field] == value


def test_other_cells_settle_an_ambiguous_one(read):
    projects, _ = read("name;capacity_mw;byggestart\nA;1,250;01/02/2015\nB;2,5;13/02/2015\n")
    assert (projects[0]["capacity_mw"], projects[0]["construction_start"]) == (1.25, "2015-02-01")


@pytest.mark.parametrize(
    ("table", "options", "expected"),
    [
        ("name;Budsjett (MNOK 2012)\nA;30,5", {}, money(30.5e6, 2012)),
        ("name;Budsjett (mill. kr);Prisår\nA;30,5;2012", {}, money(30.5e6, 2012)),
        ("name;budget\nA;kr 30 500 000,-", {"price_year": 2012}, money(30.5e6, 2012)),
        ("name,budget_keur\nA,30500", {"price_year": 2012}, money(30.5e6, 2012, "EUR")),
        (
            "name,budget,currency,cost date\nA,30.5,usd,2012-05-01",
            {"money_scale": 1e6},
            money(30.5e6, 2012, "USD"),
        ),
        (
            "name,sum_brl\nA,30500000",
            {"columns": {"sum_brl": "budget"}, "price_year": 2012},
            money(30.5e6, 2012, "BRL"),
        ),
    ],
)
def test_money(read, table, options, expected):
    assert read(table, **options)[0][0]["budget"] == expected


def test_an_actual_cost_is_dated_by_the_start_of_construction(read):
    projects, report = read("name,Cost (NOK),Byggeår\nA,45,2011\n")
    assert projects[0]["actual_cost"] == money(45, 2011)
    assert "actual_cost.price_year" in assumed(report)
    assert "amount_is_small" in codes(report)


def test_words_and_attributes(read):
    projects, _ = read(
        "Navn;Land;Teknologi;Eiertype;Postnr;Vernet;Andel;Land (USD)\n"
        "A;Norge;Vannkraft;Grunneier;0150;ja;0,5;7\nB;Brazil;;;5003;nei;-;8\n"
    )
    assert projects[0] == {
        "name": "A", "country": "NO", "technology": "hydro", "owner_type": "landowner",
        "attributes": {"Postnr": "0150", "Vernet": True, "Andel": 0.5, "Land (USD)": 7},
    }  # fmt: skip
    assert projects[1]["country"] == "BR"


def test_numbers_that_a_spreadsheet_has_dressed_up(read):
    projects, _ = read("Løpenummer;Dato for vedtak\n1 189;42088\n2,0;42089\n")
    assert [(one["external_id"], *one["attributes"].values()) for one in projects] == [
        ("1189", "2015-03-25"),
        ("2", "2015-03-26"),
    ]
    assert [one["external_id"] for one in read("id\n1.10\n007\n")[0][2:]] == ["1.10", "007"]


def test_a_head_of_zero_or_less_is_unknown(read):
    projects, report = read("name,gross_head_m\nA,0\nB,-3\nC,n/a\n")
    assert projects == [{"name": name} for name in "ABC"]
    assert codes(report) == ["read_as_unknown"] * 2


@pytest.mark.parametrize(
    "cell", ["NaN", "inf", "1e999", "about 4", "4-5", "1,2,3", "4 GWh", "#DIV/0!", "=A1"]
)
@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_a_cell_that_is_no_number_skips_its_row(read, cell, form):
    rows = [["name", "capacity_mw", "commissioned_on"], ["A", cell, date(2015, 1, 1)], ["B", 2, ""]]
    text = "\n".join(";".join(map(str, row)) for row in rows)
    projects, report = read(text if form == "csv" else workbook(("Data", rows)))
    assert [project["name"] for project in projects] == ["B"]
    assert [(row["row"], row["column"]) for row in report["skipped"]] == [(2, "capacity_mw")]


def test_a_row_with_an_unquoted_separator_is_not_shifted(read):
    projects, report = read("name,capacity_mw,gross_head_m\nA,1,5,200\nB,2,100\n")
    assert ([project["name"] for project in projects], report["skipped"][0]["row"]) == (["B"], 2)


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("", {}, "empty"),
        ("name,capacity_mw\n", {}, "no rows"),
        ("foo,bar\n1,2\n", {}, "foo and bar"),
        ("name,Capacity\nA,4\n", {}, "has no unit"),
        ("name,Effekt (kW),Capacity (MW)\nA,4000,4\n", {}, "could each be capacity_mw"),
        ("name,budget\nA,4000000\n", {}, "no currency"),
        ("name,budget (NOK)\nA,4000000\n", {}, "no price_year"),
        ("name,budget (MNOK 2015)\nA,4\n", {"money_scale": 1000}, "money_scale"),
        ('name,capacity_mw\n"A,4\nB,5\n', {}, "Line 2 opens a quote"),
        ("name\nÅsen\n".encode() + b"Bj\xf8rn\n", {}, "Line 3"),
        (TABLE, {"encoding": "rot13"}, "not an encoding"),
        (TABLE, {"columns": {"nmae": "name"}}, "Did you mean name?"),
        (TABLE, {"columns": {"name": "capacity_mv"}}, "Did you mean capacity_mw?"),
        (TABLE, {"columns": "{"}, "JSON object"),
        ('[{"name": "A"},]', {}, "not valid JSON"),
        (b"%PDF-1.7", {}, "PDF"),
        (workbook(("Data", [HEADERS]))[:500], {}, "damaged"),
        (workbook(("Data", [HEADERS])), {"sheet": "Other"}, "Use Data"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_file_that_cannot_be_read_says_why(client, content, options, words):
    refused(upload(client, content, **options), words)
    assert stored(client) == []


@pytest.mark.parametrize(
    "header", ["Capacity (kW) [MW]", "Budget (MNOK 2012) [$]", "Budget (NOK 2012, 2015)"]
)
def test_a_header_with_two_units_is_not_guessed(read, header):
    projects, report = read(f"name;{header}\nA;40000\n")
    assert projects == [{"name": "A", "attributes": {header: 40_000}}]
    assert codes(report) == ["unit_not_known"]


def test_a_header_may_say_its_unit_twice(read):
    projects, _ = read("name;Head (m) [meter];Budget (MSEK 2012) [kr]\nA;200;30\n")
    assert projects == [{"name": "A", "gross_head_m": 200, "budget": money(30e6, 2012, "SEK")}]
