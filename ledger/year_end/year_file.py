"""Writes a year's zip file for the auditor. Nothing in it depends on who makes it, or when."""

from collections.abc import Callable, Iterator, Sequence
from io import BytesIO, IOBase
from pathlib import Path
from zipfile import ZipFile

from attrs import Factory, define, evolve, fields_dict

from events.messages import joined, message
from events.problems import Problem, Refused
from events.stored import format_of
from ledger.audit.archive import export_lines
from ledger.audit.checkpoint import take_checkpoint
from ledger.audit.exporting import require_whole_batch
from ledger.audit.log_listing import log_entries
from ledger.audit.signatures import signature_of
from ledger.audit.verify import require_verified
from ledger.bank.matching.line_listing import line_rows, proof_rows
from ledger.common.files import PathOrFile, StrPath, output_file, path_of
from ledger.common.progress import tracked
from ledger.documents import DocumentOptions, phrases
from ledger.documents.invoices.invoice import InvoiceDocument
from ledger.documents.typesetting import LONGEST_TITLE, Data, Typesetter, one_line, typesetter_of
from ledger.output import audit_tables, formats, listings
from ledger.output.table import Heading, Table
from ledger.output.terms_toml import terms_toml
from ledger.people.people_register import PeopleRegister
from ledger.store.cash_books import owed_on
from ledger.store.snapshot import EVERYONE
from ledger.year_end.departures import departures
from ledger.year_end.fee_sample import Fee, chosen_fees
from ledger.year_end.tie_outs import TieOut, Year
from ledger.year_end.zipping import new_entry, repacked
from projections.views.audit.audit_rows import LogEntry
from projections.views.audit.people_rows import MANAGER, Person
from projections.views.explain.prospectus import in_words

# These say how a line would be decided today, and may quote a name.
_ADVICE_COLUMNS = ("suggestion", "why_open")
_READING = message("Reading the log")


def _without(table: Table, columns: Sequence[str]) -> Table:
    kept = [place for place, name in enumerate(table.columns) if name not in columns]
    rows = ([row[place] for place in kept] for row in table.rows)
    return evolve(table, columns=[table.columns[place] for place in kept], rows=rows)


@define
class YearFile:
    """Gathers the files of one year. `explain` is the `Ledger` method."""

    _year: Year
    _explain: Callable[..., object]
    _options: DocumentOptions
    _people: bool
    _key: StrPath | None
    _seed: str | None
    _files: dict[str, bytes] = Factory(dict)
    _contents: dict[str, str] = Factory(dict)  # what each file or folder is, for the first page
    _format: int = 1

    def write(self, output: PathOrFile) -> None:
        snapshot = self._year.snapshot
        history, position = snapshot.history, snapshot.position
        require_whole_batch(snapshot)
        if self._key and (path := path_of(output)) and path.resolve() == Path(self._key).resolve():
            raise Refused(Problem("this is the key", "Choose another name", str(path)))
        people = PeopleRegister(history, position.seq).people if self._people else {}
        typesetter = typesetter_of(
            snapshot.terms, "documents", position, {}, self._options, people.get(MANAGER)
        )
        seed = self._seed or position.hash
        with output_file(output) as file, ZipFile(file, "w") as archive:
            require_verified(history, position.seq)
            self._add_checkpoint()
            self._add_terms_and_invoices(typesetter)
            self._add_listings([*people.values()])
            self._add_departures()
            self._add_workings(fees := chosen_fees(self._year, seed))
            summary = typesetter.typeset("year_end", self._summary(typesetter, fees, seed))
            for name, content in {"00-summary.pdf": summary, **self._files}.items():
                with new_entry(archive, name) as entry:
                    entry.write(content)
            with new_entry(archive, "log.jsonl", may_be_huge=True) as entry:
                lines = export_lines(history, position.seq, people=False, version=self._format)
                for line in tracked(lines, position.seq, _READING, history.progress):
                    entry.write(line.encode())

    def _add(self, name: str, content: bytes, about: str) -> None:
        self._files[name] = content
        self._contents["".join(name.partition("/")[:2])] = about

    def _add_table(self, name: str, table: Table, about: str) -> None:
        terms, position = self._year.terms, self._year.snapshot.position
        heading = Heading(
            terms.name, terms.currency, position.seq, position.hash, self._year.days.last
        )
        formats.write_table(table, heading, "xlsx", workbook := BytesIO())
        self._add(f"{name}.xlsx", repacked(workbook), about)

    def _add_checkpoint(self) -> None:
        self._contents["log.jsonl"] = message("The whole log, from its first event.")
        script = Path(__file__).with_name("check_log.py").read_text(encoding="utf-8").encode()
        about = message("Checks the log with nothing but Python. Run: python check_log.py")
        self._add("check_log.py", script, about)
        checkpoint = take_checkpoint(self._year.snapshot).to_json().encode()
        about = message("The log's last hash. Keep it, to check next year's log against it.")
        self._add("checkpoint.json", checkpoint, about)
        if self._key is not None:
            signature = signature_of(checkpoint, self._key).replace(b"\r\n", b"\n")
            self._add("checkpoint.json.sig", signature, message("Its OpenSSH signature."))

    def _add_terms_and_invoices(self, typesetter: Typesetter) -> None:
        year, history = self._year, self._year.snapshot.history
        about = message("The first terms, and each amendment by its date.")
        for number, each in enumerate(history.terms_events(year.snapshot.position.seq), 1):
            if number == 1 or each.date <= year.days.last:
                words = map(typesetter.language.translate, in_words(each.terms))
                name = f"terms/{number:02}-{each.date if number > 1 else 'first'}.toml"
                self._add(name, terms_toml(each.terms, words).encode(), about)
        about = message("The manager's invoice for each period.")
        task = message("Writing invoices")
        for invoice in tracked(year.invoices, len(year.invoices), task, history.progress):
            months = dict.fromkeys(f"{day:%Y-%m}" for day in (invoice.first, invoice.last))
            document = InvoiceDocument(invoice, " \N{EN DASH} ".join(months), year.terms)
            self._add(f"invoices/{'_'.join(months)}.pdf", document.pdf(typesetter), about)

    def _add_listings(self, people: list[Person]) -> None:
        year, add = self._year, self._add_table
        snapshot, days = year.snapshot, year.days
        add("fees", listings.FEES.table(year.rows()), message("Each investor's fees and value."))
        add("nav", listings.NAV.table(year.totals), message("The fund's totals on those days."))
        add("deals", listings.DEALS.table(snapshot.deals(days, EVERYONE)), message("Every deal."))
        units = listings.UNITS.table(snapshot.units(days, EVERYONE).lines())
        add("units", units, message("The unit register's movement."))
        if year.terms.has_fixed_units:
            classes = listings.CLASSES.table(snapshot.classes(days, None))
            add("classes", classes, message("Each class's price, units and fees."))
        if snapshot.keeps_cash:
            owed = listings.OWED.table(owed_on(snapshot, year.invoices[-1].last, None))
            add("owed", owed, message("Open balances"))
        if snapshot.keeps_bank_lines:
            proofs = listings.BANK_PROOF.table(proof_rows(snapshot, days.last))
            add("bank-proof", proofs, message("Proof of each account"))
            lines = listings.BANK.table(line_rows(snapshot, days, only_open=False))
            personal = () if self._people else listings.BANK.personal_columns
            add("bank", _without(lines, [*personal, *_ADVICE_COLUMNS]), listings.BANK.description)
        if self._people:
            add("people", listings.PEOPLE.table(people), listings.PEOPLE.description)

    def _entries(self) -> Iterator[LogEntry]:
        """Yields the log, and notes the format that it needs. The book's own may be a later one."""
        history, seq = self._year.snapshot.history, self._year.snapshot.position.seq
        for each in tracked(log_entries(history, seq), seq, _READING, history.progress):
            self._format = max(self._format, format_of(each.event))
            yield each

    def _add_departures(self) -> None:
        snapshot = self._year.snapshot
        aside = snapshot.history.log.set_aside(snapshot.position.seq)
        found = departures(self._entries(), aside, self._year.days)
        about = {
            "corrections": message("Corrections and restatements, with what they withdrew."),
            "exceptions": message(
                "Exceptions to the terms, noted errors and accepted large moves."
            ),
            "set-aside": message("Faulty rows that were set aside, in any year."),
        }
        for name, entries in zip(about, found, strict=True):
            count = message("Events: {count}.", count=len(entries))
            self._add_table(name, audit_tables.log(entries), joined([about[name], count], " "))

    def _add_workings(self, fees: dict[str, Fee]) -> None:
        snapshot, wording = self._year.snapshot, self._options.wording
        about = message("The fees below, each worked out with live formulas.")
        task = message("Writing workbooks")
        for name, fee in tracked(fees.items(), len(fees), task, snapshot.history.progress):
            if isinstance(wording, IOBase):
                wording.seek(0)
            self._explain(
                *(fee.investor, fee.date, snapshot.position.seq),
                share_class=fee.share_class,
                output=(workbook := BytesIO()),
                language=self._options.language,
                wording=wording,
            )
            self._add(f"workings/{name}", repacked(workbook), about)

    def _summary(self, typesetter: Typesetter, workings: dict[str, Fee], seed: str) -> Data:
        year, found, say = self._year, self._year.summary, typesetter.language.translate
        return {
            "fund": one_line(year.terms.name, LONGEST_TITLE),
            "header": one_line(year.terms.name, 100),
            "currency": year.terms.currency,
            "span": say(message("{first} to {last}", first=found.first, last=found.last)),
            "is_closed": found.is_closed,
            "end": say(year.end),
            "invoiced": say(year.money(sum(invoice.total for invoice in year.invoices))),
            "net_assets": say(year.totals[-1].post_fee_nav),
            "notices": [*map(say, found.notices)],
            "tie_outs": [
                {name: say(getattr(each, name)) for name in (*fields_dict(TieOut), "difference")}
                | {"holds": each.holds, "differs": bool(each.difference)}
                for each in found.tie_outs
            ],
            "contents": [(name, say(about)) for name, about in self._contents.items()],
            "people": self._people,
            "seed": one_line(seed, LONGEST_TITLE),
            "workings": [
                [name, say(fee.date), one_line(say(self._whose(fee))), say(fee.amount)]
                for name, fee in workings.items()
            ],
        }

    def _whose(self, fee: Fee) -> str:
        is_named = self._year.terms.classes or not fee.investor
        return joined(
            [fee.investor, phrases.class_name(fee.share_class) if is_named else ""], " · "
        )
