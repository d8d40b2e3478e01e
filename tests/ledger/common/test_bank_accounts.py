import pytest

from ledger.common.bank_accounts import account_key, same_account


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("CZ65 0800 0000 1920 0014 5399", "19-2000145399/0800"),
        ("cz9708000000000000001001", "000000-0000001001 / 0800"),
        ("SK3112000000198742637541", "19-8742637541/1200"),
        ("SI56263300012039086", "26330-0012039086"),
        ("MK07250120000058984", "250-1200000589-84"),
        ("PL29114010810000267002001002", "29 1140 1081 0000 2670 0200 1002"),
        ("DE89 3704 0044 0532 0130 00", "de89370400440532013000"),
    ],
)
def test_an_account_is_the_same_however_it_is_written(one, other):
    assert same_account(one, other)
    assert account_key(account_key(one)) == account_key(other)


@pytest.mark.parametrize(
    ("one", "other"),
    [("1001/0800", "1001/0100"), ("1001/0800", "1001"), ("19-1001/0800", "191001/0800"), ("", " ")],
)
def test_another_bank_prefix_or_no_account_is_not_the_same(one, other):
    assert not same_account(one, other)
