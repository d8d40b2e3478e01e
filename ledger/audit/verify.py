"""Checks the file, the chain and the figures, from nothing. It writes nothing."""

import datetime as dt
from collections.abc import Iterator
from itertools import islice

from attrs import evolve

from events.messages import message
from events.model import Event
from events.problems import Problem, Refused, quote, refuse_any
from ledger.audit.cache_check import CacheCheck
from ledger.audit.chain import LOWEST_SEQ, Chain
from ledger.audit.checkpoint import CheckpointSource, load_checkpoint, still_holds
from ledger.audit.parallel_verify import verified_in_parts
from ledger.audit.personal_records import personal_findings, what_is_lacking
from ledger.audit.restated import restatements_between
from ledger.common.arguments import KnownAt
from ledger.common.files import StrPath
from ledger.common.progress import tracked
from ledger.common.workers import HERE, Workers
from ledger.people.people_register import PeopleRegister
from ledger.store.cache.event_index import EventIndex
from ledger.store.history import History
from ledger.store.loaded_replay import replayed
from ledger.store.log.event_log import ROWS_PER_READ
from ledger.store.log.faults import Damaged, FaultyRow
from ledger.store.row_rules import RowRules
from projections.engine import InconsistentEvents, LiveEvents
from projections.views.audit.audit_rows import Checkpoint, Finding, Verification
from projections.views.audit.identities import Identities

MOST_FINDINGS = 100


def verify(
    history: History,
    checkpoint: CheckpointSource | None,
    known_at: KnownAt,
    signers: StrPath | None = None,
    workers: Workers = HERE,
) -> Verification:
    """Verifies the book up to `known_at`, and against a checkpoint if one is given."""
    if checkpoint is None and signers is not None:
        raise Refused(
            Problem("there is no checkpoint to have been signed", "Add --checkpoint FILE")
        )
    kept, signer = (None, None) if checkpoint is None else load_checkpoint(checkpoint, signers)
    last = None if known_at is None else history.position(known_at).seq
    if kept and last and last < kept.seq:
        cause = f"this is before the checkpoint, which was taken at event {kept.seq}"
        raise Refused(Problem(cause, "Leave it out", field="known-at", value=str(known_at)))
    in_parts = None if workers is HERE else verified_in_parts(history, kept, last, workers)
    result = evolve(in_parts or Verifier(history, kept, last).run(), signed_by=signer)
    result = _with_rows_set_aside(_with_personal_data(result, history), history)
    if signers is not None and signer is None:
        fault = "the checkpoint was changed after it was signed, or its signer is not allowed"
        result = evolve(result, findings=(Finding("signature", None, fault), *result.findings))
    if not (kept and result.ok):
        return result
    return evolve(result, restatements=tuple(restatements_between(history, kept.seq, result.seq)))


def require_verified(history: History, seq: int) -> None:
    """Refuses a book in which `verify` finds anything up to that event."""
    remedy = message("Rely on no figure of this book until each finding is explained")
    findings = verify(history, None, seq).findings
    refuse_any(Problem(each.message, remedy, str(history.log.path)) for each in findings)


def _with_personal_data(result: Verification, history: History) -> Verification:
    """Adds what is wrong with the personal data, unless the log cannot vouch for any."""
    if any(finding.check in ("chain", "event", "file") for finding in result.findings):
        return result
    try:
        register = PeopleRegister(history, result.seq)
        found, notices = [*personal_findings(history, register)], what_is_lacking(history, register)
    except Damaged as damage:
        found, notices = [Finding("people", None, damage.problems[0].cause)], iter(())
    return evolve(result, findings=(*result.findings, *found)[:MOST_FINDINGS], notices=(*notices,))


def _with_rows_set_aside(result: Verification, history: History) -> Verification:
    """Adds the rows that count for nothing, each with who set it aside and why."""
    if any(finding.check in ("chain", "file") for finding in result.findings):
        return result
    aside = dict(sorted(history.log.set_aside(result.seq).items()))
    notices = [
        f"Event {seq} ({quote(row.ref)}), which {quote(row.posted_by)} added, was set aside by "
        f"{quote(by.posted_by)} in event {by.seq}: {history.event_of(by).reason}"
        for seq, by in aside.items()
        if (row := history.log.entry(seq))
    ]
    return evolve(result, set_aside=tuple(aside), notices=(*notices, *result.notices))


def _finding_of(check: str, faulty: FaultyRow) -> Finding:
    return Finding(check, faulty.seq, f"{faulty.problems[0].cause}. {faulty.problems[0].remedy}")


class Verifier:
    """Verifies a book in one process, and says what is wrong with it."""

    def __init__(self, history: History, checkpoint: Checkpoint | None, last: int | None) -> None:
        self._history, self._checkpoint, self._last = history, checkpoint, last
        self._chain, self._identities, self._days = Chain(), Identities(), 0
        self._live, self._event_index = LiveEvents(), EventIndex()
        self._unindexed: list[Event] = []
        self._has_checkpoints_hash, self._rows_hold = False, True

    def run(self) -> Verification:
        findings: list[Finding] = []
        try:
            for finding in islice(self._findings(), MOST_FINDINGS):
                findings.append(finding)
        except Damaged as damage:
            findings.append(Finding("file", None, damage.problems[0].cause))
        except InconsistentEvents as error:
            refusal = self._history.refusal(error, self._history.position(self._last))
            if not isinstance(refusal, FaultyRow):
                raise refusal from None
            findings.append(_finding_of("figures", refusal))
        chain, rows = self._chain, self._identities.rows
        return Verification(tuple(findings), chain.seq, chain.hash, self._days, rows)

    def _findings(self) -> Iterator[Finding]:
        database = self._history.log.database
        database.read_leniently()
        yield from (Finding("schema", None, fault) for fault in database.schema_faults())
        for finding in self._check_rows():
            self._rows_hold = self._rows_hold and finding.check == "checkpoint"
            yield finding
        yield from (Finding("file", None, fault) for fault in database.file_faults())
        if (checkpoint := self._checkpoint) and checkpoint.seq > self._chain.seq:
            ends = f"the log ends at event {self._chain.seq}"
            fault = f"{ends}, but the checkpoint was taken at {checkpoint.seq}: its tail is cut"
            yield Finding("checkpoint", checkpoint.seq, fault)
        if self._rows_hold:
            yield from self._check_digest()
            yield from self._check_figures()

    def _check_rows(self) -> Iterator[Finding]:
        """Checks each row's hash and gathers its event. It also checks the checkpoint's hash."""
        log, checkpoint = self._history.log, self._checkpoint
        last = self._last or log.head().seq
        entries, rules = log.as_stored(LOWEST_SEQ, last), RowRules(self._history, last)
        for entry in tracked(entries, last, message("Checking the chain"), self._history.progress):
            expected = self._chain.seq + 1
            if fault := self._chain.link(entry):
                yield Finding("chain", min(expected, entry.seq), fault)
            else:
                try:
                    self._take_in(rules.event_of(entry))
                except FaultyRow as faulty:
                    yield _finding_of("event", faulty)
            if checkpoint and entry.seq == checkpoint.seq:
                self._has_checkpoints_hash = entry.hash == checkpoint.hash
                if not self._has_checkpoints_hash:
                    yield Finding(
                        "checkpoint",
                        entry.seq,
                        f"event {entry.seq} has another hash than the checkpoint: the chain was "
                        "rewritten at or before it, or this is another book",
                    )
        if self._rows_hold:
            for each in (*rules.wrong_references(), *rules.wrong_corrections()):
                yield _finding_of("event", each)

    def _check_digest(self) -> Iterator[Finding]:
        """Checks that the events up to the checkpoint still give its final figures."""
        checkpoint = self._checkpoint if self._has_checkpoints_hash else None
        if checkpoint and not still_holds(self._history, checkpoint):
            yield Finding(
                "checkpoint",
                checkpoint.seq,
                "the events are those of the checkpoint, but this engine computes other final "
                "figures from them: the digest differs",
            )

    def _check_figures(self) -> Iterator[Finding]:
        """Replays every day, and checks its identities and what the cache has of it."""
        cached = CacheCheck(self._history.view_cache(self._history.position(self._chain.seq)))
        for day in replayed(self._live.timeline(), None, dt.date.max, self._history.progress):
            self._days += 1
            yield from (Finding("figures", None, m) for m in self._identities.broken_on(day))
            yield from (Finding("cache", None, m) for m in cached.add(day))
        event_index = self._event_index.plus(self._unindexed)
        yield from (Finding("cache", None, m) for m in cached.finish(event_index))

    def _take_in(self, event: Event) -> None:
        self._live.add(event)
        self._unindexed.append(event)
        if len(self._unindexed) == ROWS_PER_READ:
            self._event_index, self._unindexed = self._event_index.plus(self._unindexed), []
