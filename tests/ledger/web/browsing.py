"""A tab of a real browser, and what every page must pass in it."""

from contextlib import contextmanager

from playwright.sync_api import expect

OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

# What would shut someone out: a field with no label, a header with no scope, or faint text.
BARRIERS = """() => {
    const all = selector => [...document.querySelectorAll(selector)];
    const channels = colour => colour.match(/[\\d.]+/g).map(Number);
    const linear = c => c <= 10 ? c / 3294 : ((c / 255 + 0.055) / 1.055) ** 2.4;
    const light = ([r, g, b]) => 0.2126 * linear(r) + 0.7152 * linear(g) + 0.0722 * linear(b);
    const ground = e => {
        const colour = channels(getComputedStyle(e).backgroundColor);
        return colour[3] === 0 ? ground(e.parentElement) : colour;
    };
    const contrast = e => {
        const both = [channels(getComputedStyle(e).color), ground(e)].map(c => light(c) + 0.05);
        return Math.max(...both) / Math.min(...both);
    };
    return [
        ...all("input:not([type=hidden]), select").filter(e => !e.labels.length),
        ...all("th:not([scope]), .chart > svg:not([aria-label])"),
        ...all("body :not([aria-disabled])").filter(e => contrast(e) < 4.5),
    ].map(e => e.outerHTML.slice(0, 80));
}"""


@contextmanager
def tab_on(browser, address):
    """It fails its test on any error, dialog or request to somewhere else."""
    home, faults = address.rpartition("/")[0] + "/", []
    tab = browser.new_page(base_url=home)
    tab.on("console", lambda message: faults.append(message.text))
    tab.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
    tab.on("request", lambda sent: sent.url.startswith((home, "data:")) or faults.append(sent.url))
    yield tab
    tab.close()
    assert faults == []


def check_page(tab):
    assert tab.evaluate("document.documentElement.scrollWidth") <= tab.viewport_size["width"], (
        tab.url
    )
    assert tab.evaluate(BARRIERS) == [], tab.url
    expect(tab.get_by_role("heading", level=1)).to_have_count(1)
