"""Refuses a post that changes final figures, unless it gives a reason."""

import datetime as dt

from events.fields import LONGEST_TEXT
from events.messages import message
from events.model import Void
from events.problems import Hint
from ledger.posting.checks.letting_stand import may_stand
from ledger.posting.pending_post import PendingPost
from ledger.posting.receipt import UnapprovedRestatement
from ledger.store.cache.event_index import moves_investors


def reason_to_record(post: PendingPost) -> str:
    """Returns the reason to store with the batch. A batch of voids has their own reasons."""
    reason, drafts = post.options.restate or "", post.drafts
    if reason or not post.effects.restates:
        return reason
    reasons = [draft.event.reason for draft in drafts if type(draft.event) is Void]
    if len(reasons) == len(drafts):
        return "; ".join(dict.fromkeys(reasons))[:LONGEST_TEXT]
    earliest = min(drafts, key=lambda d: d.event.date if moves_investors(d.event) else dt.date.max)
    cause = message("this post is a restatement: it {restates}", restates=post.effects.restates)
    remedy = 'If that is meant, post it again with --restate "REASON"'
    hints = [Hint("restate")]
    if may_stand(post):
        remedy += '. As it is not material, --let-stand "REASON" can note the error instead'
        hints.append(Hint("let_stand"))
    problem = earliest.problem(cause, remedy, "", *hints)
    raise UnapprovedRestatement(problem, post.restatement)
