"""Local headings for ref, units, class and time, and files posted while those were skipped."""

import io

import pytest

from ledger import ReadOptions, Refused
from tests.ledger.reading.support import events, notices, values

HEAD = "date;type;investor;amount"
ROW = "2024-01-31;subscription;A;5"


def file(*lines):
    return io.BytesIO("\n".join(lines).encode())


@pytest.mark.parametrize(
    "headings",
    [
        'Číslo pokynu;"Počet\npodílových listů";Třída podílových listů;Čas pokynu',
        "Číslo objednávky;Počet podielov;Trieda podielov;Čas prijatia",
        "Št. naloga;Število enot;Razred enot;Ura prejema",
        "Број на налог;Број на удели;Класа на удели;Време на прием",
    ],
)
def test_the_usual_local_headings_need_no_mapping(headings):
    fund = 'time_zone = "Europe/Prague"\ncut_off = "12:00"\n[classes.I]'
    (order,) = events(f"{HEAD};{headings}\n2024-01-31;redemption;A;;P7;2,5;I;14:30\n", fund=fund)
    found = (order.ref, order.units, order.share_class, order.time)
    assert list(map(str, found)) == ["P7", "2.5", "I", "14:30:00"]


def test_a_number_that_cannot_be_a_ref_is_skipped_as_before():
    shared = f"{HEAD};Order no.\n{ROW};7\n2024-01-31;subscription;B;5;7\n{ROW};8\n{ROW};8\n"
    assert values("ref", shared) == ["", "", "8", "8"]
    assert "share a number, so it was not taken for their ref: '7'" in notices(shared)
    assert values("ref", f"{HEAD};Order no.;ref\n{ROW};7;R\n") == ["R"]
    assert values("ref", f"{HEAD};Order no.\n{ROW};7\n2024-01-31;cash_in;A;5;7\n") == ["7", ""]


def test_an_order_sent_again_under_its_number_is_booked_once(book):
    book.post(file(f"{HEAD};Číslo pokynu", f"{ROW};7"))
    with pytest.raises(Refused, match="already stands for other content"):
        book.post(file(f"{HEAD};Číslo pokynu", "2024-02-01;subscription;A;5;7"))
    assert book.post(file(f"{HEAD};Číslo pokynu", f"{ROW};7", f"{ROW};8")).added == 1


@pytest.mark.parametrize(
    ("heading", "mapped"), [("Číslo pokynu", {}), ("Doklad", {"ref": "Doklad"})]
)
def test_an_order_posted_while_its_number_was_skipped_is_not_booked_again(heading, mapped, book):
    lines = (f"{HEAD};note;{heading}", f"{ROW};new;7", "2024-01-31;subscription;B;9;;8")
    first = book.post(file(*lines), options=ReadOptions(ignore=[heading]))
    book.void(first.events[1].ref, "withdrawn by phone")
    options = ReadOptions(map=mapped)
    again = book.post(file(*lines, "2024-01-31;subscription;C;5;;9"), options=options)
    assert [event.ref for event in again.events] == ["9"]
    with pytest.raises(Refused, match="the note 'new'"):
        book.post(file(lines[0], f"{ROW};confirmed;7"), options=options)
