"""Who gets into the workbench, and what a write must bring."""

import tempfile

import pytest

from ledger.reading import limits
from tests.ledger.web.support import HEAD, Page, client_of, running, send, upload

DAY = "date,type,amount\n2024-02-16,valuation,4900.00\n"
PAGES = ("/", "/today", "/post", "/api/status", "/style.css", "/factsheet.pdf", "/nowhere")


@pytest.fixture
def address(own_fund):
    with running(own_fund.path, write=True) as printed:
        yield printed


def test_without_the_token_nothing_is_answered(address):
    with client_of(address) as stranger:
        for path in PAGES:
            for method in ("GET", "HEAD", "POST"):
                answer = stranger.request(method, path)
                assert (answer.status_code, "Test Fund" in answer.text) == (401, False)
        assert stranger.get("/", params={"token": "guessé"}).status_code == 403
        assert not stranger.cookies


def test_the_token_admits_one_browser_by_a_strict_cookie(address):
    with client_of(address) as first, client_of(address) as second:
        answer = first.get(address)
        assert (answer.status_code, answer.headers["location"]) == (303, "/today")
        cookie = answer.headers["set-cookie"].lower()
        assert "httponly" in cookie
        assert "samesite=strict" in cookie
        assert address.partition("token=")[2].lower() not in cookie
        assert "Test Fund" in Page(first.get(address, follow_redirects=True)).text
        assert second.get(address).status_code == 403
        second.cookies.set(next(iter(first.cookies)), address.partition("token=")[2])
        assert second.get("/today").status_code == 401


def test_a_script_that_follows_redirects_is_on_the_first_page_at_once(address):
    with client_of(address) as script:
        answer = script.get(address, follow_redirects=True)
        assert (answer.url.path, "Test Fund" in answer.text) == ("/today", True)


def test_a_fetch_that_keeps_no_cookie_does_not_spend_the_token(address):
    with client_of(address) as fetcher, client_of(address) as owner:
        first_page = fetcher.get(address).headers["location"]
        fetcher.cookies.clear()
        assert fetcher.get(first_page).status_code == 401
        assert owner.get(address, follow_redirects=True).status_code == 200


@pytest.mark.parametrize("agent", ["SkypeUriPreview Preview/0.5", "Twitterbot/1.0", "WhatsApp/2"])
def test_a_link_preview_does_not_spend_the_token_and_is_not_admitted_later(address, agent):
    with client_of(address) as preview, client_of(address) as owner:
        preview.headers["User-Agent"] = agent
        assert "Test Fund" not in preview.get(address, follow_redirects=True).text
        owner.get(address)
        assert owner.get("/today").status_code == 200
        assert preview.get("/today").status_code == 401
        from_a_page = preview.get(address, headers={"Sec-Fetch-Site": "cross-site"})
        assert "set-cookie" not in from_a_page.headers
        assert preview.get("/today").status_code == 401


def test_the_viewer_has_no_page_that_writes(viewer):
    for path in ("/today", "/post", "/enter", "/close", "/pay", "/preview"):
        assert viewer.get(path).status_code == 404
        assert viewer.post(path).status_code == 405
    assert not Page(viewer.get("/event?ref=S1")).actions


@pytest.mark.parametrize(
    ("origin", "token"),
    [
        *((o, None) for o in (None, "null", "http://fund.example", "http://127.0.0.1:1", "{}0")),
        *(("{}", token) for token in ("", "wrong", "é")),
    ],
)
def test_a_write_needs_our_origin_and_the_form_token(origin, token, bench, own_fund):
    form = upload(bench, DAY).actions["/confirm"]
    own = bench.headers.pop("Origin")
    headers = {"Origin": origin.format(own)} if origin else {}
    forged = form if token is None else form | {"form_token": token}
    assert bench.post("/confirm", data=forged, headers=headers).status_code == 403
    assert own_fund.position().seq == HEAD
    assert bench.post("/confirm", data=form, headers={"Origin": own}).status_code == 303
    assert own_fund.position().seq == HEAD + 1


def test_only_a_post_request_writes(bench, own_fund):
    form = upload(bench, DAY).actions["/confirm"]
    assert bench.get("/confirm", params=form).status_code == 405
    assert bench.put("/confirm", data=form).status_code == 405
    assert own_fund.position().seq == HEAD


def test_a_foreign_host_is_refused_even_with_the_cookie(bench):
    assert bench.get("/today", headers={"Host": "fund.example"}).status_code == 400


def test_an_upload_over_the_readers_limit_is_refused_unread(bench, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 1000)
    files = {"file": ("large.csv", b"x" * (2**20 + 1001))}
    page = send(bench, Page(bench.get("/post")), "/post", files=files, status=413)
    assert "over the limit of 1,000 bytes" in page.text


def test_a_form_that_hides_its_length_or_is_malformed_is_refused(bench):
    assert bench.post("/post", content=iter([b"a=1"])).status_code == 400
    for kind in ("multipart/form-data", "multipart/form-data; boundary=x"):
        answer = bench.post("/post", content=b"nonsense", headers={"Content-Type": kind})
        assert answer.status_code == 400


def test_an_upload_never_touches_the_disk(bench, own_fund, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    padding = ("," * 2 + " " * 30_000 + "\n") * 50
    preview = upload(bench, DAY + padding, name="../../day.csv")
    send(bench, preview, "/confirm")
    assert own_fund.log()[-1].source_file == "day.csv"
    assert {path.name.partition(".")[0] for path in tmp_path.iterdir()} == {"fund"}


def test_text_from_a_file_stays_text(bench):
    header, name = "date,type,investor,amount,note\n", "<i>day.csv"
    good = upload(bench, header + "2024-02-16,subscription,<i>X,5.00,<script>a</script>\n", name)
    bad = upload(bench, header + '2024-02-16,"""><script>a</script>",X,5.00,\n', name)
    for page in (good, bad):
        assert "<script>a</script>" in page.text
        assert not page.tags & {"script", "i"}
