from events.messages import listed, listed_clauses


def test_a_long_list_is_cut_short_and_counts_the_rest():
    assert listed(["a", "b"], most=2) == "a, b"
    assert listed(["a", "b", "c", "d"], most=2) == "a, b and 2 more"


def test_clauses_are_parted_by_semicolons():
    assert listed_clauses(["a, b", "c"], most=2) == "a, b; c"
    assert listed_clauses(["a, b", "c", "d"], most=2) == "a, b; c; and 1 more"
