"""Moves slow work to the background, so that a browser can watch it, reload, or cancel it."""

import secrets
from collections.abc import Callable
from threading import Event, Lock, Thread
from time import sleep

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from events.messages import message
from events.problems import OutcomeUnknown, Problem, Refused
from ledger.common.progress import LOGGER, WRITING, Cancelled, Progress
from ledger.web.books.served_funds import ServedFund, fund_of
from ledger.web.links import Links
from ledger.web.requests.errors import HANDLERS, NotFound

QUICK_SECONDS = 1.5
KEPT_SECONDS = 30 * 60.0
MOST_RESULTS = 10

Work = Callable[[Progress | None], Response]


class Job:
    """Holds one request's work: how far it has got, and then the response that it gave."""

    def __init__(self, request: Request, title: str, posts: str) -> None:
        self.key, self.fund = secrets.token_urlsafe(24), fund_of(request)
        self.request, self.title, self.posts = request, title, posts
        # A second click asks for the same address, or posts the same preview.
        self.subject = str(request.url) if request.method == "GET" else posts or self.key
        self.step: tuple[str, int, int] = ("", 0, 0)
        self.answer: Response | None = None  # stays None if it is cancelled, or breaks
        self.is_cancelled = self.is_writing = False
        self.is_awaited = False  # it went to the background, and its outcome has not been shown
        self.ended, self._lock = Event(), Lock()

    def report(self, task: str, done: int, total: int) -> None:
        """Notes the progress, and stops the work if it has been cancelled."""
        with self._lock:
            # A task's last report also comes as it is abandoned, when nothing may be raised.
            if self.is_cancelled and done < total:
                raise Cancelled
            self.is_writing |= task == WRITING
            self.step = task, done, total

    def cancel(self) -> None:
        """Asks the work to stop, unless it has begun to write to the book or has ended."""
        with self._lock:
            self.is_cancelled |= not (self.is_writing or self.ended.is_set())

    def run(self, work: Work) -> None:
        """Does the work. A refusal becomes the page that the request itself would have got."""
        try:
            self.answer = work(self.report)
        except Refused as refused:
            self.answer = HANDLERS[Refused](self.request, refused)
        except OutcomeUnknown as unknown:
            self.answer = HANDLERS[OutcomeUnknown](self.request, unknown)
        except Cancelled:
            pass
        except Exception:
            LOGGER.exception("Work in the background failed")
        finally:
            self.ended.set()


class Jobs:
    """Keeps a server's jobs while they run, and the latest results for a while after."""

    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}
        self._lock = Lock()

    def start(self, job: Job, work: Work) -> Job:
        """Starts a job and returns it or, after a second click, returns the one that runs."""
        with self._lock:
            for other in self.of(job.fund):
                if other.subject == job.subject and not (
                    other.ended.is_set() or other.is_cancelled
                ):
                    return other
            results = [each for each in list(self._jobs.values()) if each.ended.is_set()]
            for old in results[:-MOST_RESULTS]:
                self.drop(old.key)
            self._jobs[job.key] = job
        Thread(target=job.run, args=[work]).start()
        return job

    def keep(self, job: Job) -> None:
        """Keeps a job that has gone to the background until some time after it has ended."""

        def expire(ended: Event, key: str) -> None:
            ended.wait()
            sleep(KEPT_SECONDS)
            self.drop(key)

        job.is_awaited = True
        Thread(target=expire, args=[job.ended, job.key], daemon=True).start()

    def of(self, fund: ServedFund) -> list[Job]:
        return [each for each in list(self._jobs.values()) if each.fund is fund]

    def find(self, fund: ServedFund, key: str) -> Job:
        job = self._jobs.get(key)
        if job is None or job.fund is not fund:
            remedy = message("Look in the log for what was posted, and start again")
            raise NotFound(Problem(message("this result is no longer kept"), remedy))
        return job

    def drop(self, key: str) -> None:
        self._jobs.pop(key, None)

    def drop_readings(self, fund: ServedFund) -> None:
        """Drops a fund's files and pages, which may show someone who is now forgotten."""
        for job in self.of(fund):
            if job.request.method == "GET":
                job.cancel()
                self.drop(job.key)


def jobs_of(request: Request) -> Jobs:
    jobs: Jobs = request.app.state.jobs
    return jobs


def in_background(request: Request, title: str, work: Work, *, posts: str = "") -> Response:
    """Returns the work's response if it comes soon, and otherwise leads to its progress bar.

    `posts` is the key of the preview that it writes to the book. A script waits for its response.
    """
    if request.headers.get("sec-fetch-mode") != "navigate":
        return work(None)
    jobs = jobs_of(request)
    job = jobs.start(Job(request, title, posts), work)
    if job.ended.wait(QUICK_SECONDS) and job.answer:
        if not job.is_awaited:
            jobs.drop(job.key)
        return job.answer
    jobs.keep(job)
    return RedirectResponse(Links(request).now("/work", job=job.key), 303)
