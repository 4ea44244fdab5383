"""One railway with logs, a supply, a store and a proposed timetable, as every page shows it."""

import re

from playwright.sync_api import expect

from benchmarks.dashboard import choose, press
from engine import load_line, load_train
from engine.reports.statement import statement
from engine.savings import Railway, account
from tests.browser.steps import downloaded, fill, go_to, headline, upload
from tests.reading_reports import pdf_pages
from tests.support import DATA, needs_data


def cells(page, table, first):
    row = page.locator(".card", has_text=table).get_by_role("row").filter(has_text=first).first
    return [cell.inner_text().lstrip("−") for cell in row.locator("td:not(.fall)").all()]


def tile(page, label):
    return page.locator(".tile", has_text=label)


def test_every_page_and_the_pdf_show_the_same_figures(visit):
    page = visit("/recorded?railway=milan")
    press(page, "Try the simulated example")
    expect(headline(page)).to_contain_text("Driving to the plan saves")

    go_to(page, "Timetable")
    before = page.locator("#slack-lead").filter(has_text="Arrivals move").inner_text()
    fill(page, "Greatest supplement", 9)
    page.keyboard.press("Enter")
    expect(page.locator("#slack-lead")).not_to_have_text(before)
    expect(page.locator("#slack-lead")).to_contain_text("The greatest supplement binds")

    go_to(page, "Power")
    expect(headline(page)).to_contain_text("Today the substations buy")
    press(page, "Find improvements")
    expect(page.locator("#power-storage")).to_contain_text("MWh a year")
    site, promised = page.locator("#power-storage tbody td").all_inner_texts()[:2]
    press(page, "Storage")
    choose(page, "Storage planned at", site)
    expect(page.locator("#power-storage")).to_contain_text(f"{site} (planned)")

    go_to(page, "Timetable")
    page.get_by_role("link", name="See it in Savings").click()
    expect(headline(page)).to_contain_text("at today's journey time")
    conclusion = headline(page).inner_text()
    year, trip = "A year, from today to the plan", "One trip, driven as planned"
    driving, retiming, store = (
        cells(page, year, name) for name in ("Drive to the plan", "Retime", f"Storage at {site}")
    )
    today, back, bought = cells(page, trip, "Today")[1:]
    saved, retimed = (cells(page, trip, name)[1] for name in ("Drive to the plan", "Retime"))
    assert (store[0], store[3]) == (promised, "380,000")
    assert float(store[4].removesuffix(" years")) > 2
    assert cells(page, "from energy in motion to energy bought", re.compile("^Bought"))[1] == bought
    pdf = " ".join(pdf_pages(downloaded(page, "PDF report")))
    for text in (conclusion, f"Today {today} {back} {bought}", driving[0], " ".join(store[3:])):
        assert text in pdf

    go_to(page, "Overview")
    expect(page.locator("#overview-saving")).to_contain_text(conclusion)
    expect(page.locator("#overview-boundaries")).to_contain_text(f"Bought{bought}")

    go_to(page, "Recorded runs")
    expect(headline(page)).to_contain_text(f"saves {driving[0]} MWh and {driving[1]} EUR")
    expect(page.locator("#recorded-lead")).to_contain_text(f"{today} and {back} kWh in motion")
    expect(page.locator("#recorded-lead")).to_contain_text(f"the plan saves {saved} and")
    press(page, "Use the median times as timetable")
    expect(page.get_by_text("now the railway's timetable")).to_be_visible()

    go_to(page, "Optimize")
    expect(tile(page, "Saving at equal time")).to_contain_text(f"{saved} kWhOf {today} kWh")
    plan = re.search(r"this plan (\S+) kWh", page.locator("#optimize-lead").inner_text())[1]

    go_to(page, "What-if")
    expect(page.locator("#study-lead")).to_contain_text(f"{today} kWh, and this plan {plan} kWh")

    go_to(page, "Timetable")
    expect(tile(page, "Saved a year, bought")).to_contain_text(f"{retiming[0]} MWh")
    expect(tile(page, "Today's times")).to_contain_text(f"today, {today} kWh")
    expect(headline(page)).to_contain_text(f"retiming saves {retimed} kWh")

    go_to(page, "Power")
    expect(tile(page, "Bought today")).to_contain_text(f"{bought} kWh")

    go_to(page, "Savings")
    expect(headline(page)).to_have_text(conclusion)


@needs_data
def test_hyderabads_feed_runs_from_the_drop_to_its_pdf(visit):
    feed, answers = DATA / "gtfs" / "hyderabad-metro.zip", {"route": "RED", "service": "WK"}
    page = visit("/lines")
    upload(page, feed.name, feed.read_bytes())
    for question, answer in (("route", "RED"), ("service", "Monday to Friday")):
        page.get_by_label(f"Which {question} is meant?").first.click()
        page.get_by_role("option").filter(has_text=answer, visible=True).first.click()
    page.get_by_label("Train", exact=True).filter(visible=True).first.click()
    page.get_by_role("option", name="Generic metro").click()
    press(page, "Save")

    red = load_line(feed, str, answers)
    said = statement(account(Railway(line=red, train=load_train("metro"))))
    expect(page.locator("#overview-saving")).to_contain_text(said.conclusion)
    go_to(page, "Traffic")
    busiest = round(min(band.headway_s for band in red.timetable.headways))
    expect(page.get_by_label("Headway", exact=True)).to_have_value(str(busiest))
    go_to(page, "Savings")
    expect(headline(page)).to_have_text(said.conclusion)
    assert said.conclusion in pdf_pages(downloaded(page, "PDF report"))[0]
