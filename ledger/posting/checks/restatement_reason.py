"""Refuses a post that changes final figures, unless it gives a reason."""

import datetime as dt

from events.fields import LONGEST_TEXT
from events.messages import message
from events.model import Void
from events.problems import Hint, Problem, Refused
from ledger.posting.pending_post import PendingPost
from ledger.posting.receipt import UnapprovedRestatement
from ledger.store.cache.event_index import moves_investors


def reason_to_record(post: PendingPost) -> str:
    """Returns the reason to store with the batch. A batch of voids has their own reasons."""
    reason, drafts = (post.options.restate or "").strip(), post.drafts
    if len(reason) > LONGEST_TEXT:
        cause = message("a reason has at most {longest_text} characters", longest_text=LONGEST_TEXT)
        raise Refused(Problem(cause, message("Shorten it"), field="restate", value=reason))
    if reason or not post.effects.restates:
        return reason
    reasons = [draft.event.reason for draft in drafts if type(draft.event) is Void]
    if len(reasons) == len(drafts):
        return "; ".join(dict.fromkeys(reasons))[:LONGEST_TEXT]
    earliest = min(drafts, key=lambda d: d.event.date if moves_investors(d.event) else dt.date.max)
    cause = message("this post is a restatement: it {restates}", restates=post.effects.restates)
    remedy = 'If that is meant, post it again with --restate "REASON"'
    problem = earliest.problem(cause, remedy, "", Hint("restate"))
    raise UnapprovedRestatement(problem, post.restatement)
