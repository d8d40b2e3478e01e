"""Lists the words, in six languages and without accents, that can change a row's meaning."""

import re
from functools import lru_cache
from typing import Literal

from ledger.reading.words import YES_OR_NO, fold

Topic = Literal[
    "cancellation",
    "confirmation",
    "status",
    "fund",
    "isin",
    "unit",
    "currency",
    "charge",
    "multiplier",
]


def _any_word(words: str) -> re.Pattern[str]:
    """Returns a pattern for any of these as a whole word. `*` stands for further letters."""
    choices = "|".join(words.replace("*", r"[^\W_]*").split())
    return re.compile(rf"(?<![^\W_])(?:{choices})(?![^\W_])")


CANCELLED = _any_word(
    "cancel(?:l?ed|l?ation)? cxl canc reject(?:ed)? void(?:ed)? reversed reversal declined refused "
    "revoked annulled deleted failed storno stornovan.? stornir(?:an|ano|ana) zrusen[aeoy]? "
    "[zo][ad]mie?tnut[aeoy]? anulovan[aeoy]? neplatn[aeoy] odvolan[aeoy]? preklic preklican[aoi]? "
    "zavrnjen[aoi]? razveljavljen[aoi]? odpovedan[aoi]? neveljav(?:en|no|na) otkazan[aoi]? "
    "odbien[aoi]? ponisten[aoi]? сторно сторниран[аои]? откажан[аои]? одбиен[аои]? поништен[аои]? "
    "отфрлен[аои]? анулиран[аои]? storniert* stornierung abgelehnt* annulliert* widerrufen "
    "zurue?ckgewiesen ungue?ltig geloe?scht"
)
DENIED = re.compile(
    r"(?:^|_)(?:not|no|non|never|ne|neni|nie|ni|bez|brez|nicht|kein|не|без)_(?:\w\w_)?$"
)
_GOOD = _any_word(
    "ok okay confirm(?:ed)? settled executed done valid active approved complete[d]? processed "
    "booked posted final accepted paid dealt filled allocated matched cleared success(?:ful)? live "
    "received published official audited actual verified priced authori[sz]ed normal "
    "potvr[zd]en.? vyporadan.? vysporiadan.? vyrovnan.? proveden.? vykonan.? [zs]pracovan.? "
    "schvalen.? platn.? aktivn.? dokoncen.? hotov.? [vz][ya]?uctovan.? zuctovan.? realizovan.? "
    "zrealizovan.? uhra[zd]en.? zaplacen.? zaplaten.? prijat.? vyrizen.? vybaven.? konecn.? "
    "finaln.? uspesn.? poradku poriadku potrjen.? izvrsen.? izveden.? poravnan.? obdelan.? "
    "odobren.? veljav(?:en|n.) aktiven zakljucen.? knjizen.? placan.? sprejet.? koncan.? "
    "realiziran.? redu потврден.? извршен.? реализиран.? одобрен.? активен активн. завршен.? "
    "обработен.? порамнет.? прифатен.? платен.? валид(?:ен|н.) важечк. книжен.? прокнижен.? "
    "успеш(?:ен|н.) ок ред bestae?tigt ausgefue?hrt abgerechnet gebucht gue?ltig aktiv erledigt "
    "abgeschlossen genehmigt freigegeben bezahlt angenommen verarbeitet abgewickelt endgue?ltig "
    "erfolgreich ordnung"
)
_FILLERS = frozenset(fold("v во in and a fully order trade pokyn").split("_"))
# A unit that says "this is money", and one that says it is not.
MONEY = _any_word(
    "amount money cash value currency castka ciastka suma znesek betrag износ сума mena"
)
NOT_MONEY = _any_word(
    "ks kus* pcs pieces units? shares? percent* pct procent* odstot* prozent* podil* podiel* pl "
    "kos* enot* tock* stk stue?ck* anteil* удел* процент* парчи*"
)
# Free text about people, where a word or three capitals may be anything.
PERSONAL = _any_word(
    "*name surname initials address street city town country nationality citizenship residence "
    "domicile e_?mail agent advis[eo]r broker jmeno prijmeni meno priezvisko nazev nazov adresa "
    "ulic[ae] mesto obec zeme stat krajina ime priimek naziv naslov kraj drzava adresse stadt land "
    "име презиме назив адреса град држава земја ticker symbol"
)
FREE_TEXT = _any_word(
    "notes? comments? remarks? memo description text message poznamk* popis komentar zprava sprava "
    "opomb* opis bemerkung* notiz kommentar забелешк* белешк* опис коментар"
)
DEBIT_OR_CREDIT = _any_word(
    "d_?c c_?d dr_?cr cr_?dr debit_credit credit_debit debet_kredit kredit_debet cdtdbtind md_d "
    "md_dal s_h soll_haben breme_dobro должи_побарува"
)
PRODUCT = _any_word("products? produkt* izdelek производ* продукт*")
_TOPICS: dict[Topic, re.Pattern[str]] = {
    "currency": _any_word(
        "currency currencies ccy curr? crncy men[aey] valut[aei] *wae?hrung* whg валута* валути"
    ),
    "charge": _any_word(
        "fees? charges? commissions? load levy poplat* provi[zs]* prirazk. [sz]razk. "
        "stros[ek]* nadomestil. *gebue?hr* *aufschlag *abschlag agio spesen *provision* "
        "надомест* провизи* трошо[кц]*"
    ),
    "multiplier": _any_word(
        "multipl* mult factor scale scaling sign fx exchange_rate *faktor nasob* koeficient "
        "meritko mierka znamenko znamienko smenny_kurz vymenny_kurz mnozitel* mnoznik veckratnik "
        "predznak vorzeichen skalierung wechselkurs devisenkurs множител* мултипликатор фактор "
        "коефициент"
    ),
    "status": _any_word("*status* state stav stavu stanje zustand статус* состојба*"),
    "unit": _any_word(
        "units? uom measure denomination mj jednotk[ay] enot[ae] *einheit* единица единици мерка "
        "(?:amount|qty|quantity)_(?:type|in|basis|kind) "
        "(?:typ|druh)_(?:castky|sumy|ciastky) vrsta_zneska "
        "betragsart (?:тип|вид)_на_износ*"
    ),
    "isin": _any_word("isin"),
    "fund": _any_word(
        "funds? subfund fund(?:name|id|code) portfolio compartment scheme (?:pod|sub)?fond[uy]? "
        "(?:pod)?sklada? portfelj *fonds* sondervermoe?gen (?:под|пот)?фонд(?:от)? портфолио"
    ),
}
# With one of these, the heading speaks of something else: "Tax status", "Unit price".
_OF_SOMEONE = (
    "investor* client customer holder kyc aml fatca crs pep tax marital civil employment legal "
    "residen* account klient* zakaznik* podilnik* podielnik* rodinny danov* uctu vlagatelj* "
    "stranke davcni racuna *kunden* anleger* steuer* konto* инвеститор* клиент* даноч* брачна "
    "сметка"
)
_OF_A_FIGURE = (
    "date time datum датум price nav value cena kurz hodnota vrednost *preis цена вредност"
)
_EXCEPTIONS: dict[Topic, re.Pattern[str]] = {
    "status": _any_word(f"{_OF_SOMEONE} date time datum датум province"),
    "fund": _any_word(
        f"{_OF_A_FIGURE} source origin *manager administrator size assets units account spravce "
        "spravca upravljavec puvod zdroj"
    ),
    "unit": _any_word(
        f"{_OF_A_FIGURE} business org* sales holder class count number no pocet stevilo obchodni "
        "obchodna poslovna geschae?fts* организаци* деловна број"
    ),
    "charge": _any_word("date datum датум in_charge class"),
    "multiplier": _any_word("risk off up in date datum"),
}


@lru_cache(maxsize=1024)
def topic_of(heading: str) -> Topic | None:
    """Returns what a heading speaks of, if that could affect the meaning of a row."""
    words = fold(re.sub("(?<=[a-z])(?=[A-Z])", " ", heading))
    if CANCELLED.search(words) or re.search("(?:^|_)(?:storn[au]|zruseni)", words):
        return "cancellation"
    for topic, pattern in _TOPICS.items():
        if pattern.search(words) and not (
            topic in _EXCEPTIONS and _EXCEPTIONS[topic].search(words)
        ):
            return topic
    return "confirmation" if _GOOD.fullmatch(words.removeprefix("is_")) else None


def is_good_status(text: str) -> bool:
    """Says whether a status, such as "Settled", means that its row counts."""
    words = [word for word in fold(text).split("_") if word not in _FILLERS]
    is_yes = YES_OR_NO.get(fold(text)) == "true" and text != "1"
    return is_yes or text in ("✓", "✔") or (bool(words) and all(map(_GOOD.fullmatch, words)))
