"""Declares each column that an event can have: how it is read, labelled and explained."""

from events.declaring import Choice, EventColumn, Requirement
from events.messages import Percent, message
from events.terms import BASES

_CLASSES = Requirement("classes", message("the fund's terms have no classes"))

# The reader reports on the columns that came after format 1 in this order.
EVENT_COLUMNS = {
    "date": EventColumn(
        "date",
        message("Date"),
        "The day of the event. For an order, it is the day on which the order was received.",
        other_names="datum датум",
    ),
    "type": EventColumn(
        "word",
        message("Type"),
        "The type of the event.",
        other_names="typ druh tip vrsta art тип вид",
    ),
    "ref": EventColumn(
        "id",
        message("Ref"),
        "Your own unique number for the event, which keeps it from being posted twice. A row "
        "without one gets a ref derived from its content.",
        other_names="order_id order_no order_number order_ref číslo_pokynu č_pokynu id_pokynu "
        "číslo_objednávky číslo_žádosti číslo_žiadosti številka_naloga št_naloga številka_naročila "
        "št_naročila številka_zahteve auftragsnummer ordernummer број_на_налог број_на_барање",
    ),
    "note": EventColumn("text", message("Note"), "Any remark. It changes no figure."),
    "replaces": EventColumn(
        "id",
        message("Replaces"),
        "The ref of an earlier event, which this one withdraws and takes the place of.",
    ),
    "reason": EventColumn("text", message("Reason"), "Why the event was needed."),
    "investor": EventColumn(
        "id",
        message("Investor"),
        "The investor's id. Do not use a name, because the log cannot be erased.",
        other_names="podílník podielnik vlagatelj investitor anleger инвеститор вложувач",
    ),
    "amount": EventColumn(
        "number",
        message("Amount"),
        "Money in the fund's currency, unless the type says otherwise. A redemption or a transfer "
        "can also give a part of the stake.",
        choices={
            "all": Choice(1, message("all"), "the whole stake"),
            "25%": Choice(
                2, Percent("25%"), "any percentage of it", lambda value: str(value).endswith("%")
            ),
        },
        other_names="částka čiastka suma znesek betrag износ сума",
    ),
    "units": EventColumn(
        "number",
        message("Units"),
        "A number of units, in place of an amount.",
        other_names="number_of_units počet_kusů počet_ks kusy počet_podílů počet_podílových_listů "
        "počet_pl počet_akcií počet_kusov počet_podielov število_enot število_enot_premoženja "
        "število_točk anteile stückzahl удели број_на_удели",
    ),
    "class": EventColumn(
        "id",
        message("Class", context="of units"),
        "A class that the terms name. Leave it empty for the standard class.",
        other_names="share_class unit_class třída trieda razred klasse anteilsklasse класа "
        "třída_podílů třída_podílových_listů třída_akcií trieda_podielov razred_enot "
        "класа_на_удели",
        requires=_CLASSES,
    ),
    "to": EventColumn("id", message("Receiver"), "The investor who receives a transfer."),
    "to_class": EventColumn(
        "id",
        message("Receiver's class"),
        "The class that a transfer goes into, if it is not the one that it leaves.",
        requires=_CLASSES,
    ),
    "crystallise": EventColumn(
        "switch",
        message("Charge the accrued fees"),
        "With `false`, a transfer charges no fee, and the receiver takes the accrued fees over.",
    ),
    "loss_carried": EventColumn(
        "number",
        message("Loss carried"),
        "A loss that the investor must recover before paying a performance fee.",
    ),
    "held_since": EventColumn(
        "date",
        message("Held since"),
        "The day on which the money first came in, for an exit charge by months held.",
    ),
    "time": EventColumn(
        "time",
        message("Time"),
        "The time at which an order was received, in the fund's time zone.",
        other_names="čas ura uhrzeit zeit време час order_time time_received received_time "
        "čas_přijetí čas_pokynu čas_podání čas_doručení čas_prijatia čas_doručenia čas_prejema "
        "ura_prejema eingangszeit време_на_прием",
        requires=Requirement("cut_off", message("the fund's terms have no cut_off")),
        is_in_derived_ref=False,
    ),
    "account": EventColumn(
        "word",
        message("Account"),
        "The balance that the money belongs to.",
        choices={
            "subscriptions": Choice(2, message("subscriptions"), "what an investor pays in"),
            "payouts": Choice(2, message("payouts"), "what an investor is paid"),
            "fees": Choice(2, message("fees"), "what the manager is paid"),
            "tax": Choice(3, message("tax"), "tax that was withheld"),
            "unidentified": Choice(3, message("unidentified"), "money whose owner is not known"),
        },
    ),
    "settles": EventColumn(
        "id", message("Settles"), "The ref of the payment order that this money carries out."
    ),
    "bank_line": EventColumn(
        "id",
        message("Bank line"),
        "The ref of the bank line that this money is, or is a part of.",
        requires=Requirement("bank_accounts", message("the fund's terms have no bank_accounts")),
    ),
    "charge_rate": EventColumn(
        "rate",
        message("Rate of the charge"),
        "The order's own entry or exit charge, such as `0.5%`, in place of that of the terms.",
        other_names="sazba_poplatku sadzba_poplatku stopnja_stroškov gebührensatz "
        "стапка_на_провизијата",
        is_in_derived_ref=False,
    ),
    "distributor": EventColumn(
        "id",
        message("Distributor"),
        "The distributor of the terms who brought the order.",
        other_names="distributer zprostředkovatel sprostredkovateľ vertriebspartner дистрибутер",
        requires=Requirement("distributors", message("the fund's terms have no distributors")),
        is_in_derived_ref=False,
    ),
    "mark": EventColumn(
        "number",
        message("Mark"),
        "The cost from which an opening balance's performance fee is measured. Its `amount` is "
        "then before that fee.",
        other_names="výchozí_hodnota východisková_hodnota izhodiščna_vrednost појдовна_вредност",
        is_in_derived_ref=False,
    ),
    "marked_on": EventColumn(
        "date",
        message("Date of the mark"),
        "The day of the mark, if it is not the last end of a performance period.",
        other_names="datum_výchozí_hodnoty dátum_východiskovej_hodnoty datum_izhodiščne_vrednosti "
        "датум_на_појдовната_вредност",
        is_in_derived_ref=False,
    ),
    "until": EventColumn(
        "date",
        message("Until"),
        "The last day of a savings plan.",
        other_names="platí_do platnost_do platnosť_do velja_do gültig_bis важи_до",
    ),
    "cost": EventColumn(
        "number",
        message("Cost", context="of a stake"),
        "In a unit fund, what the investor paid for the units of an opening or a transfer.",
        requires=Requirement("has_fixed_units", message("this is no unit fund")),
        is_in_derived_ref=False,
    ),
    "basis": EventColumn(
        "word",
        message("Valuation basis"),
        "What this one valuation includes, if that differs from the term `valuation_basis`.",
        choices=BASES,
    ),
    "target": EventColumn("id", message("Withdraws"), "The ref of the event to withdraw."),
    "series": EventColumn(
        "word",
        message("Series"),
        "The kind of price.",
        choices={
            "nav": Choice(1, message("unit price"), "a price that the fund published"),
            "market": Choice(1, message("exchange price"), "a price on an exchange"),
        },
    ),
    "category": EventColumn(
        "word",
        message("Category"),
        "What an expense was for.",
        choices={
            "clearing": Choice(1, message("Central clearing company")),
            "payments": Choice(1, message("Payment services")),
            "audit": Choice(1, message("Audit of the annual report")),
            "notices": Choice(1, message("Notices to holders")),
            "depositary": Choice(1, message("Depositary's fee")),
            "custody": Choice(1, message("Safekeeping at other banks")),
            "legal": Choice(1, message("Court proceedings")),
            "target_fund_charges": Choice(1, message("Entry and exit charges of target funds")),
            "transaction": Choice(1, message("transaction costs")),
            "interest": Choice(1, message("interest")),
            "tax": Choice(1, message("tax")),
        },
    ),
    "side": EventColumn(
        "word",
        message("Side"),
        "Whether the fund bought or sold.",
        choices={"buy": Choice(1, message("purchase")), "sell": Choice(1, message("sale"))},
    ),
    "name": EventColumn("text", message("Name"), "The name of a security, or of an index."),
    "asset_type": EventColumn(
        "word",
        message("Asset type"),
        "The kind of asset that a holding is.",
        choices={
            "deposit": Choice(1, message("Deposits")),
            "equity": Choice(1, message("Equities")),
            "bond": Choice(1, message("Bonds")),
            "money_market": Choice(1, message("Money market")),
            "fund": Choice(1, message("Funds", context="assets")),
            "derivative": Choice(1, message("Derivatives")),
            "other": Choice(1, message("Other", context="assets")),
        },
    ),
    "sector": EventColumn("text", message("Sector"), "A holding's sector, in your own words."),
    "country": EventColumn("text", message("Country"), "A holding's country, in your own words."),
    "currency": EventColumn(
        "text",
        message("Currency"),
        "The currency that a holding is exposed to. Its amount is still in the fund's currency.",
        other_names="měna valuta währung waehrung валута ccy currency_code",
    ),
    "ter": EventColumn(
        "rate",
        message("Expense ratio"),
        "The yearly expense ratio of a fund that this fund holds, such as `0.5%`.",
    ),
    "own_group": EventColumn(
        "text",
        message("Own group"),
        "Anything else that holdings are grouped by, such as a rating or a region.",
        is_in_derived_ref=False,
    ),
}


def labels_of(column: str) -> dict[str, str]:
    """Returns the label of each word that the column can hold."""
    return {word: choice.label for word, choice in EVENT_COLUMNS[column].choices.items()}
