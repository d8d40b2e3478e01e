"""A unit fund with a priority class, tax, a savings plan, and a class that empties for a while."""

from tests.support import events

TERMS = {
    **{"fees_by": "class", "settlement": "posted", "valuation_basis": "before_dealing"},
    **{"management_fee": "1.2%", "performance_fee": [], "performance_period": "yearly"},
    **{"initial_price": "10", "max_move": "90%", "exit_charge": "1%"},
    **{"gains_tax": "10%", "distribution_tax": "10%"},
    "classes": {
        "П": {
            "priority": {"at_least": "6%", "at_most": "12%", "junior": "Ј", "cumulative": True},
            **{"unit_decimals": 0, "remainder": "investor", "initial_price_until": "2024-01-15"},
        },
        "Ј": {"unit_decimals": 6, "charges_to": "fund"},
        "Д": {"performance_fee": [{"above": "0%", "rate": "10%"}], "price_rounding": "down"},
    },
    "investors": {"ВЕРА": {"gains_tax": "0%"}},
}
HISTORY = events("""
    2023-12-31 opening investor=ЛИДА units=100 cost=800.00 held_since=2022-05-10 class=П ref=1
    2023-12-31 subscription БОРИС 500.00 class=Ј ref=2
    2023-12-31 subscription ВЕРА 500.00 class=Д ref=3
    2024-01-01 plan investor=ЛИДА class=П ref=4
    2024-01-10 cash_in 105.00 investor=ЛИДА ref=5
    2024-01-31 valuation 2100.00 ref=6
    2024-02-10 redemption investor=ЛИДА units=40 class=П ref=7
    2024-02-10 redemption ВЕРА all class=Д ref=8
    2024-02-10 transfer investor=БОРИС units=2.5 to=ГОРАН cost=30.00 class=Ј ref=9
    2024-02-15 valuation 2250.00 ref=10
    2024-02-20 distribution 0.10 class=Ј ref=11
    2024-02-29 valuation 1300.00 ref=12
    2024-03-05 subscription ВЕРА 200.00 class=Д ref=13
    2024-03-05 transfer investor=ГОРАН units=1 to=ГОРАН class=Ј to_class=Д ref=14
    2024-03-15 valuation 1310.00 ref=15
    2024-03-20 split 2 class=Ј ref=16
    2024-03-31 valuation 1530.00 ref=17
    2024-04-02 cash_out 5.00 account=tax ref=18
    2024-04-03 redemption investor=БОРИС units=1 class=Ј ref=19
""")
