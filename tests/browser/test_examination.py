"""An examination, with the browser's clock and the server's stored starts moved by hand."""

import csv
import re

from playwright.sync_api import expect

from benchmarks.classroom import set_exercise
from benchmarks.client import Client
from benchmarks.dashboard import press
from tests.browser.steps import downloaded, fill, headline
from tests.support import backdate_starts


def sitting(visit, server, **typed):
    """The instructor's address, and a trainee in the cab."""
    link = set_exercise(Client(server.url), "Finals", advice=False, **typed)
    page = visit("about:blank")
    page.clock.install()
    page.goto(link)
    return "/exercises?open=" + re.search(r"exercise=(\w+)", link)[1], page


def depart(page):
    expect(page.locator("#cab-advice")).to_contain_text("Apply power")
    fill(page, "Your name", "Ana")
    page.get_by_role("button", name="P5", exact=True).click()
    expect(page.locator("#cab")).to_have_attribute("data-phase", "driving")


def arrive(page):
    page.clock.fast_forward(400_000)
    expect(page.get_by_text("Handed in for Ana.")).to_be_visible()


def test_a_restart_a_reload_and_a_faster_clock_leave_their_trace(visit, server):
    address, page = sitting(visit, server, most_attempts=3, pass_mark=0)
    expect(page.get_by_role("combobox", name="Pace")).to_be_disabled()
    depart(page)
    page.keyboard.press("p")
    page.clock.fast_forward(30_000)
    page.get_by_role("button", name="B5", exact=True).click()
    with page.expect_response("**/_abandoned?*"):
        press(page, "Start again")
    depart(page)
    page.reload()
    depart(page)
    arrive(page)
    expect(page.locator("#cab-verdict")).to_contain_text("Faster than real time")

    instructor = visit(address)
    results = instructor.locator("#task-attempts .ag-cell[col-id=result]")
    expect(results).to_have_text(["Flagged", "Abandoned", "Abandoned"])
    text = downloaded(instructor, "Attempts CSV").decode("utf-8-sig")
    assert "ATP had braked" in next(csv.DictReader(text.splitlines()))["remarks"]
    instructor.locator("#task-attempts .ag-row[row-index='0'] a").click()
    fill(instructor, "Comment", "Seen <live>.")
    instructor.get_by_label("Accept it in spite of its flags").check()
    press(instructor, "Save the review")
    expect(instructor.locator("#cab-verdict")).to_contain_text("Passed.")
    instructor.goto(address)
    instructor.get_by_role("link", name="Result sheet").click()
    expect(instructor.locator(".results td")).to_contain_text(["Ana", "Passed", "3", "2", "<live>"])
    instructor.get_by_role("link", name="Ana").click()
    expect(headline(instructor)).to_have_text("Results of Ana")

    page.get_by_role("link", name="Attempt 3").click()
    expect(page.get_by_text("Seen <live>.")).to_be_visible()


def test_the_plan_stays_away_until_closing_and_a_later_drive_is_flagged(visit, server):
    address, page = sitting(visit, server, pass_mark=0)
    answers = []
    page.on("requestfinished", lambda asked: asked.method == "POST" and answers.append(asked))
    page.reload()
    depart(page)
    page.route("**/_attempts?*", lambda route: route.fulfill(json={}))
    page.clock.fast_forward(400_000)
    expect(page.get_by_text("The server is away")).to_be_visible()
    # The server comes back ten minutes after the start, which is long after the arrival.
    backdate_starts(server.folder, 600)
    page.clock.fast_forward(900_000)
    page.unroute_all(behavior="wait")
    expect(page.locator("#cab-verdict")).to_contain_text(re.compile("Passed.*waited"))
    expect(page.locator("#cab-receipt")).to_be_visible()
    sent = " ".join(asked.response().text() for asked in list(answers))
    assert '"guard"' in sent
    assert re.findall(r'(?i)"(?:due|ghost|phases)"|advised|optimum|cab-scores', sent) == []

    instructor = visit(address)
    press(instructor, "Close the exercise")
    press(instructor, "Reopen")
    expect(instructor.get_by_role("dialog")).to_contain_text("have been able to read its plan")
    page.get_by_role("link", name="Attempt 1").click()
    expect(page.locator("#cab-scores")).to_be_visible()
    press(instructor, "Reopen anyway")
    expect(instructor.get_by_text("new attempts are flagged")).to_be_visible()
    page.get_by_role("link", name="Back to the cab").click()
    depart(page)
    arrive(page)
    expect(page.locator("#cab-verdict")).to_contain_text("after the plan had been open to read")
