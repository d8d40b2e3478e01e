"""One sender's flags are saved once, and used every day."""

import io

import pytest

from ledger import ReadOptions, Refused

ORDERS = """Den;type;investor;amount;Stav
31.1.2024;subscription;{};5;OK
31.1.2024;subscription;X;9;STORNO
"""
FLAGS = ("--map", "date=Den", "--where", "Stav=OK", "--scale", "1000")


@pytest.fixture
def orders(tmp_path):
    def write(investor):
        (path := tmp_path / f"{investor}.csv").write_text(ORDERS.format(investor))
        return path

    return write


def test_every_option_survives_a_profile():
    options = ReadOptions(
        **{"sheet": "2", "encoding": "cp1250", "decimal": ",", "date_order": "dmy", "rows": "7-"},
        **{"map": {"amount": 'Částka "A"'}, "set": {"type": "price"}, "translate": {"a.b": "all"}},
        **{"where": {"Stav": ["OK", ""], "Fond": "A"}, "ignore": ("Fee",), "scale": "0.01"},
        **{"hidden": "skip", "signed": True, "skip_empty": True, "skip_zero": True, "columns": "-"},
    )
    options.save_profile(saved := io.BytesIO())
    assert ReadOptions.from_profile(io.BytesIO(saved.getvalue())) == options


def test_flags_are_saved_by_one_post_and_serve_the_next(book, feeledger, orders, tmp_path):
    profile = tmp_path / "bank.toml"
    feeledger("post", book.path, orders("A"), *FLAGS, "--save-profile", profile)
    feeledger("post", book.path, orders("B"), "--profile", profile)
    feeledger("post", book.path, orders("C"), "--profile", profile, "--scale", "10")
    book.post(orders("D"), options=ReadOptions.from_profile(profile))
    posted = [(entry.event.investor, entry.event.amount) for entry in list(book.log())[1:]]
    assert posted == [("A", 5000), ("B", 5000), ("C", 50), ("D", 5000)]


def test_a_refused_post_saves_no_profile_and_none_replaces_another_file(
    book, feeledger, orders, tmp_path
):
    unread = feeledger("post", book.path, orders("A"), "--save-profile", tmp_path / "bank.toml")
    assert "--map" in unread.err
    assert not (tmp_path / "bank.toml").exists()
    slip = feeledger("post", book.path, orders("A"), *FLAGS, "--save-profile", orders("B"))
    assert "is not a profile" in slip.err
    assert (tmp_path / "B.csv").read_text() == ORDERS.format("B")
    assert len(list(book.log())) == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("shet = 1", "no such key"),
        ('signed = "no"', "true or false"),
        ("map = 5", "a table"),
        ("a,b", "not a profile"),
    ],
)
def test_a_faulty_profile_is_refused(text, cause):
    with pytest.raises(Refused, match=cause):
        ReadOptions.from_profile(io.BytesIO(text.encode()))


def test_a_saved_profile_neither_dates_nor_cuts_the_next_file(book, feeledger, tmp_path):
    (file := tmp_path / "day.csv").write_text("investor,amount\nANNA,1\nBORIS,2\nCYRIL,3\n")
    profile = tmp_path / "broker.toml"
    flags = ("--set", "type=subscription", "--set", "date=2024-01-31", "--rows", "2-3")
    saved = feeledger("post", book.path, file, *flags, "--save-profile", profile, "--dry-run")
    assert "--set date=2024-01-31, --rows 2-3" in " ".join(saved.err.split())
    assert feeledger("post", book.path, file, "--profile", profile).status == 2
    feeledger("post", book.path, file, "--profile", profile, "--set", "date=2024-02-01")
    assert [str(entry.date) for entry in book.log()[1:]] == ["2024-02-01"] * 3
