import io
from urllib.parse import parse_qsl

import pytest
from openpyxl import load_workbook
from pydantic import TypeAdapter

from ledger.web.api import routes
from tests.ledger.web.support import BEFORE_CORRECTION, ODD_ID, tamper

REQUESTS = [
    "status",
    "status?as_of=2023-01",
    "balances",
    "balances?as_of=2024-01&known_at=5",
    "balances?investor=ANNA",
    "fees?from=2024-01&to=2024-01&investor=BORIS",
    "deals?from=2024-02",
    "deals?pending=true",
    "units?from=2024-02",
    "owed",
    "diff?known_at=5&prices=true",
    "prices?to=2024-01",
    "nav?fee_days=true",
    "nav?from=2024-02",
    "explain?investor=ANNA&as_of=2024-01",
    "report?method=sk&years=2&years=7&calendar=true&weeks=true",
    "report?method=mk&publish=true&history=true",
    "report?method=si-kd&series=market",
    "report?method=si-monthly&group_by=sector",
    "log",
    "log?ref=V1",
    "log?investor=ANNA&to=2024-01",
    "diff?known_at=5",
    "diff?known_at=5&against=6&summary=true",
    "checkpoint?known_at=5",
    "verify",
]


def command_line(request, book):
    command, _, query = request.partition("?")
    words = [command, book]
    for name, value in parse_qsl(query):
        if (command, name) not in (("explain", "investor"), ("report", "method")):
            words.append("--" + name.replace("_", "-"))
        if value != "true":
            words.append(value)
    return words


def in_format(request, how):
    return f"/api/{request}{'&' if '?' in request else '?'}format={how}"


def cells(workbook):
    return list(load_workbook(workbook).active.values)


@pytest.mark.parametrize("asked", REQUESTS)
def test_a_route_gives_what_its_command_gives(asked, viewer, fund_path, feeledger, tmp_path):
    words = command_line(asked, fund_path)
    assert viewer.get(f"/api/{asked}").text == feeledger(*words, "--format", "json").out
    assert viewer.get(in_format(asked, "csv")).text == feeledger(*words, "--format", "csv").out
    feeledger(*words, "--format", "xlsx", "-o", tmp_path / "out.xlsx")
    served = viewer.get(in_format(asked, "xlsx")).content
    assert cells(io.BytesIO(served)) == cells(tmp_path / "out.xlsx")


def check_against_schema(response):
    (route,) = [route for route in routes.router.routes if route.path == response.url.path]
    model = route.responses[200 if response.is_success else "4XX"]["model"]
    return TypeAdapter(model).validate_json(response.content, strict=True)


@pytest.mark.parametrize("asked", [*REQUESTS, "balances?as_of=never"])
def test_an_answer_fits_its_published_schema(asked, viewer):
    assert check_against_schema(viewer.get(f"/api/{asked}")) is not None


def test_verify_lists_the_findings_of_a_damaged_book(own_fund, viewer_of):
    tamper(own_fund.path, "UPDATE log SET posted_by = 'someone' WHERE seq = 3")
    findings = check_against_schema(viewer_of(own_fund.path).get("/api/verify"))
    assert [finding.seq for finding in findings if finding.check == "chain"] == [3]


def test_amounts_are_strings_as_known_at_the_time(viewer):
    def fees(**state):
        rows = viewer.get("/api/balances", params={"as_of": "2024-01-31", **state}).json()
        return [row["management_fee"] for row in rows]

    assert fees() == ["1.10", "3.30"]
    assert fees(known_at=BEFORE_CORRECTION) == ["1.00", "3.00"]


def test_any_text_can_be_an_investors_id(viewer):
    (row,) = viewer.get("/api/balances", params={"investor": ODD_ID}).json()
    assert (row["investor"], row["subscriptions"]) == (ODD_ID, "500.00")


def test_a_file_is_named_for_the_state_that_it_shows(viewer):
    headers = viewer.get("/api/balances?as_of=2024-01&format=csv").headers
    assert (
        headers["content-disposition"]
        == 'attachment; filename="Test-Fund-balances-2024-01-31-event-9.csv"'
    )
    assert headers["content-type"] == "text/csv; charset=utf-8"


@pytest.mark.parametrize(
    ("asked", "status", "parameter", "says"),
    [
        ("balances?asof=2024-01", 400, "asof", "no such parameter"),
        ("balances?as_of=2024-02-30", 400, "as_of", "not a date"),
        ("balances?as_of=", 400, "as_of", "not a date"),
        ("balances?as_of=2024-01&as_of=2024-02", 400, "as_of", "given twice"),
        ("balances?known_at=10", 400, "known_at", "from event 1 to 9"),
        ("balances?known_at=1999-01-01", 400, "known_at", "did not exist yet"),
        ("balances?known_at=" + "9" * 30, 400, "known_at", "neither"),
        ("balances?format=pdf", 400, "format", "'json', 'csv' or 'xlsx'"),
        ("balances?investor=NOBODY", 404, "investor", "no live order"),
        ("balances?investor=", 404, "investor", "no live order"),
        ("fees?investor=NOBODY&format=csv", 404, "investor", "no live order"),
        ("fees?from=2024-02&to=2024-01", 400, "from", "Swap the dates"),
        ("fees?start=2024-02", 400, "start", "no such parameter"),
        ("deals?pending=perhaps", 400, "pending", "boolean"),
        ("explain", 400, "investor", "is needed"),
        ("explain?investor=ANNA&as_of=2020-01", 400, None, "another day with as_of"),
        ("report?method=xx", 400, "method", "no such method"),
        ("report?method=mk&group_by=sector", 400, "group_by", "no such option"),
        ("report?method=sk&years=ten", 400, "years", "integer"),
        ("diff?known_at=5&against=99", 400, "against", "from event 1 to 9"),
        ("checkpoint?as_of=2024-01", 400, "as_of", "no such parameter"),
        ("post", 404, None, "nothing at this address"),
    ],
)
def test_a_bad_request_is_refused_in_json(asked, status, parameter, says, viewer):
    response = viewer.get(f"/api/{asked}")
    (problem,) = response.json()["problems"]
    assert (response.status_code, problem["parameter"]) == (status, parameter)
    assert says in problem["message"]


def test_the_description_names_each_column_and_its_type(viewer):
    description = viewer.get("/api/openapi.json").json()
    answers = description["paths"]["/api/prices"]["get"]["responses"]
    schema = answers["200"]["content"]["application/json"]["schema"]
    record = description["components"]["schemas"][schema["items"]["$ref"].rpartition("/")[2]]
    assert list(answers) == ["200", "4XX"]
    assert record["required"] == ["date", "price", "class"]
    assert record["properties"]["date"]["format"] == "date"
    assert record["properties"]["price"]["type"] == "string"
