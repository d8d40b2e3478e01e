"""Explains a unit fund: the eight steps of a class's valuation day, and a holder's units."""

from events.messages import message

# The title of each step that is no column of a listing, less any number or letter.
TITLES = {
    "certain_fees": message("Certain fees"),
    "capital": message("Capital"),
    "accrual": message("Accrual"),
    "capital_after_management_fee": message("Capital after the management fee"),
    "group_return": message("Return of the group"),
    "priority_return": message("Priority return"),
    "claim": message("Claim"),
    "capital_after_priority": message("Capital after priority"),
    "management_fee_waived": message("Management fee waived"),
    "unit_value": message("Value of a unit before the performance fee"),
    "indexed_mark": message("Mark moved with the benchmark"),
    "unit_gain": message("Gain of a unit"),
    "fee_before_offset": message("Performance fee before the offset"),
    "offset": message("Offset"),
    "new_loss_carried": message("New loss carried"),
    "new_mark": message("New mark"),
    "units_redeemed": message("Units redeemed"),
    "units_issued": message("Units issued"),
    "locked_in": message("Performance fee locked in"),
    "charges_kept": message("Charges kept by the fund"),
    "locked_in_charged": message("Locked-in fee charged"),
    "opening_units": message("Opening units"),
    "split": message("Split"),
    "parcel": message("Parcel"),
    "remainder": message("Remainder"),
    "unit_management_fee": message("Management fee of a unit"),
    "unit_performance_fee": message("Performance fee of a unit"),
}
