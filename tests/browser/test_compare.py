import re

from playwright.sync_api import expect

from benchmarks.dashboard import choose, open_railway, press
from tests.browser.steps import TRACES, fill, first_screen, go_to, headline, traces, wait_for_change


def test_methods_and_a_saved_run_side_by_side(visit):
    page = first_screen(visit)
    open_railway(page, "Eskisehir")
    choose(page, "Method", "Firefly")
    press(page, "Method settings")
    fill(page, "Attractiveness β", 0.9)
    press(page, "Reset the settings")
    expect(page.get_by_label("Attractiveness β")).to_have_value("0.2")
    choose(page, "Optimizer", "Artificial bee colony")
    fill(page, "Abandon after", 30)
    fill(page, "Generations", 20)
    press(page, "Optimize")
    expect(page.locator("#run-facts")).to_contain_text("Firefly")

    go_to(page, "Methods")
    expect(page.get_by_text("Nothing compared yet")).to_be_visible()
    expect(page.get_by_label("Railway", exact=True).first).to_have_value("Eskisehir")
    page.get_by_label("Big Bang-Big Crunch").check()
    fill(page, "Seeds", 2)
    press(page, "Compare")
    wait_for_change(page, "compare-profiles")
    expect(page.locator(".is-finished")).to_be_visible()
    expect(page.locator("#league [row-index='0']")).to_contain_text("Optimal control")
    expect(page.get_by_text("Plans are ideal")).to_be_visible()
    # The last live frame stays on screen until the saved result is drawn.
    page.wait_for_function(
        f"""() => ({TRACES})("compare-spread").filter(trace => trace.mode === "markers")
            .map(trace => trace.x.length).join() === '1,1,2,2,2'"""
    )

    name = "Eskisehir · Firefly · +10% time · drivable · Artificial bee colony · Generations 20"
    name += " · Abandon after 30"
    choose(page, "Overlay saved runs", name)
    expect(page.get_by_role("gridcell", name="Saved 1: Eskisehir")).to_be_visible()


def test_a_copy_overlays_its_originals_run_and_loses_the_headline_with_it(visit):
    page = visit("/?railway=cbtc&start=1")
    page.wait_for_url(re.compile("run="))
    expect(page.locator(".is-finished")).to_be_visible()
    page.goto("/railway?railway=cbtc")
    press(page, "Duplicate")
    expect(page.get_by_label("Railway", exact=True).first).to_have_value(re.compile("copy"))
    go_to(page, "Methods")
    page.get_by_label("Overlay saved runs", exact=True).filter(visible=True).first.click()
    page.get_by_role("option").filter(visible=True).first.click()
    expect(headline(page)).to_contain_text("comes nearest")
    page.keyboard.press("Backspace")
    expect(headline(page)).to_have_text("Compare methods")


def test_fronts_grow_and_a_point_opens_its_run(visit):
    page = visit("/trade-off")
    open_railway(page, "Voyager (reconstruction)")
    expect(page.locator("#member-tiles")).to_contain_text("With 10% more time")
    opening = headline(page).text_content()
    assert [trace["name"] for trace in traces(page, "front-chart")] == ["Optimum"]
    fill(page, "Population", 2)
    page.keyboard.press("Tab")
    expect(page.get_by_text("At least 4.")).to_be_visible()
    fill(page, "Population", 60)
    press(page, "Run the searches")
    wait_for_change(page, "front-chart")
    expect(headline(page)).to_have_text(re.compile(r"the first 10% of extra time saves about \d+%"))
    expect(page.get_by_text("Robustness to 2%")).to_be_visible()
    expect(headline(page)).to_have_text(opening)
    expect(page.get_by_text("These plans are ideal")).to_be_visible()

    slowest = traces(page, "front-chart")[2]["x"][-1]
    point = page.locator("#front-chart .trace").nth(2).locator(".point").last
    point.hover(force=True)
    page.wait_for_selector("#front-chart .hovertext")
    point.click(force=True)
    page.wait_for_function(
        f"""() => Math.max(...document.querySelector('#member-chart .js-plotly-plot').data[4].x)
            > {0.97 * slowest}"""
    )
