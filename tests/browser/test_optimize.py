import csv
import re

import psutil
from playwright.sync_api import expect

from benchmarks.dashboard import choose, open_railway, press
from engine import Choice, Scenario, load_line, optimize
from tests.browser.steps import (
    downloaded,
    fill,
    first_screen,
    go_to,
    headline,
    start_long_search,
    traces,
    wait_for_change,
)


def test_from_the_first_screen_to_a_saved_run(visit):
    page = first_screen(visit)
    expect(headline(page)).to_contain_text("Milan: 5.2% less energy than today, in the same time")
    expect(page.locator(".tile", has_text="Against flat-out")).to_contain_text("34.3%")

    open_railway(page, "Ankaray")
    choose(page, "Direction", "To Aşti")
    choose(page, "Method", "Coast-control GA")
    page.get_by_label("Time supplement").clear()
    page.get_by_label("Time supplement").press_sequentially("12,5")
    press(page, "Penalty settings")
    fill(page, "Rate", 8)
    page.get_by_label("Slow motion").check()
    press(page, "Optimize")

    expect(headline(page)).to_contain_text("Generation")
    for chart in ("speed-chart", "fitness-chart", "energy-chart"):
        wait_for_change(page, chart)
    expect(page.get_by_role("button", name="Cancel")).to_be_visible()

    expected = optimize(
        Scenario(
            line=load_line("ankaray"),
            reverse=True,
            method="coast-ga",
            supplement_pct=12.5,
            drivable=True,
            objective=Choice(settings={"rate_pct": 8}),
        )
    )
    less = f"{expected.total.saving_vs_cruising_pct:.1f}% less energy than cruising"
    said = f"Ankaray: {less}, in the same time Train: Ankaray car"
    expect(headline(page)).to_have_text(said)
    assert [trace["name"] for trace in traces(page, "fitness-chart")][:2] == ["Best", "Mean"]

    page.get_by_role("slider").press("Home")
    expect(page.locator("#replay-caption")).to_contain_text("Generation 1 of")
    press(page, "Replay")
    expect(page.locator("#replay-caption")).to_have_text(re.compile(r"Generation (\d+) of \1:"))

    rows = list(
        csv.DictReader(downloaded(page, "Control table CSV").decode("utf-8-sig").splitlines())
    )
    assert (rows[0]["name"], rows[0]["mode"]) == ("Dikimevi – Kurtuluş", "power")

    other = visit(page.url)
    expect(headline(other)).to_have_text(said)
    expect(other.get_by_label("Time supplement")).to_have_value("12.5")

    go_to(page, "Saved runs")
    page.get_by_role("row").filter(has_text="Ankaray to Aşti").get_by_role("checkbox").check()
    press(page, "Rename")
    page.get_by_role("textbox", name="Name").fill("<b>Evening</b>")
    page.get_by_role("dialog").get_by_role("button", name="Rename").click()
    page.get_by_role("link", name="<b>Evening</b>").click()
    expect(headline(page)).to_have_text(said)

    go_to(page, "Saved runs")
    page.get_by_role("row").filter(has_text="Evening").get_by_role("checkbox").check()
    press(page, "Delete")
    expect(page.get_by_role("link", name="Evening")).to_have_count(0)
    other.reload()
    expect(other.get_by_text("No such run")).to_be_visible()
    press(page, "Undo")
    page.get_by_role("link", name="<b>Evening</b>").click()
    expect(headline(page)).to_have_text(said)


def test_a_job_survives_navigation_and_reload_and_can_still_be_cancelled(visit, server):
    page = first_screen(visit)
    start_long_search(page)
    go_to(page, "Saved runs")
    expect(page.get_by_role("gridcell", name="running", exact=True)).to_be_visible()
    go_to(page, "Optimize")
    wait_for_change(page, "fitness-chart")
    page.reload()
    wait_for_change(page, "fitness-chart")
    expect(page.get_by_label("Method", exact=True).first).to_have_value("Coast-control GA")

    (job,) = server.jobs()
    press(page, "Cancel")
    expect(headline(page)).to_have_text("This run was cancelled")
    while server.jobs():
        psutil.wait_procs([job], timeout=0.1)


def test_a_killed_job_says_so_and_can_be_run_again(visit, server):
    page = first_screen(visit)
    start_long_search(page)
    (job,) = server.jobs()
    job.kill()
    expect(headline(page)).to_have_text("This run was interrupted")
    press(page, "Run it again")
    expect(headline(page)).to_contain_text("of 5000")
    press(page, "Cancel")
    expect(headline(page)).to_have_text("This run was cancelled")


def test_bad_settings_and_impossible_runs_name_their_cause(visit):
    page = first_screen(visit)
    fill(page, "Time supplement", 900)
    press(page, "Optimize")
    expect(page.get_by_text("Time supplement: should be less than or equal to 500")).to_be_visible()
    choose(page, "Schedule", "A total running time")
    fill(page, "Running time", "1,200")
    press(page, "Optimize")
    expect(page.get_by_text("Write 1200 or 1.2.")).to_be_visible()
    expect(page.get_by_text("Running time: needs a number (found '1,200')")).to_be_visible()
    fill(page, "Running time", "16:40")
    press(page, "Optimize")
    expect(headline(page)).to_have_text("This run failed")
    expect(
        page.get_by_text("1000 s cannot be met: the least possible, driving flat-out, is 1737.32 s")
    ).to_be_visible()


def test_a_click_on_a_segment_zooms_every_chart(visit):
    page = first_screen(visit)
    page.get_by_role("gridcell", name="C – D").click()
    expect(headline(page)).to_contain_text("C – D: ")
    for tab, chart in (("Force and power", "force-chart"), ("Energy", "cumulative-chart")):
        page.get_by_role("tab", name=tab).click()
        for drawn in (chart, "speed-chart"):
            km = [x for x in traces(page, drawn)[-1]["x"] if x is not None]
            assert (min(km), max(km)) == (1.939, 3.499)
    page.get_by_role("button", name="Zoom to 22").press("Enter")
    expect(headline(page)).to_contain_text("V – W: ")
    press(page, "Whole line")
    expect(headline(page)).to_contain_text("Milan: ")
    page.get_by_role("tab", name="Inputs").click()
    expect(page.get_by_role("row").filter(has_text="Gradients")).to_contain_text("inferred")
