import csv
import io

import numpy as np
import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect
from pytest import approx

from benchmarks.dashboard import choose, press, serving
from components.cab import cab_data
from engine import Scenario, load_line
from engine.operation.drives import Drive
from engine.operation.training import lessons
from tests.browser.steps import downloaded, fill, headline, traces
from tests.support import line, metro

CURVED = metro(
    length_m=80,
    command_delay_s=0.25,
    traction_curve=[{"speed_kmh": v, "force_n": f} for v, f in ((5, 9e4), (30, 8e4), (60, 4e4))],
)
# Presses arrow keys until the lever is where WANTED says. Frames come at a fixed step of the cab's
# clock, so that a busy machine drives as well as an idle one.
DRIVER = """() => {
    const cab = document.getElementById("cab"), choose = (WANTED), real = requestAnimationFrame;
    let now = performance.now();
    window.requestAnimationFrame = frame => setTimeout(() => {
        if (cab.dataset.phase === "done") window.requestAnimationFrame = real;
        const change = cab.dataset.phase === "driving" ? choose(cab) - cab.dataset.notch : 0;
        for (let i = 0; i < Math.abs(change); i++) {
            const key = change > 0 ? "ArrowUp" : "ArrowDown";
            cab.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
        }
        cab.dataset.notch = Number(cab.dataset.notch) + change;
        frame(now += 25);
    });
}"""
ADVISED = "cab => Number(cab.dataset.advised)"
# Full power to the limit, and the advised notch only for the last braking.
FLAT_OUT = """cab => {
    const left = parseFloat(document.getElementById("cab-distance").textContent);
    return left > 400 ? 5 : left > 250 ? 1 : left > 5 ? Math.min(cab.dataset.advised, 1) : -5;
}"""


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(line=load_line("milan"), segments=[6]),
        Scenario(line=line(1500, gradients=[(200, 800, 25)], receptivity=0.7), train=CURVED),
        Scenario(line=line(1500, neutral_sections=[{"start_m": 90, "end_m": 260}]), train=CURVED),
    ],
    ids=["milan", "curve", "neutral"],
)
def test_the_browser_and_the_engine_take_the_same_steps(visit, scenario):
    (lesson,) = lessons(scenario)
    notches = np.random.default_rng(1).choice([5, 5, 4, 2, 0, -2, -5], 60).tolist()
    drive = Drive(
        steps=2400, moves=[(0, 5), *((300 + 33 * i, notch) for i, notch in enumerate(notches))]
    )
    script = """([lesson, commands]) => {
        const train = new SteppedTrain(lesson);
        return commands.map(c => (train.step(c), [train.position, train.speed, train.energy]));
    }"""
    theirs = visit("/runs").evaluate(
        script, [cab_data([lesson])["lessons"][0], drive.commands().tolist()]
    )
    ridden = lesson.replay(drive)
    assert ridden.emergency_brakes > 0
    assert np.array(theirs) == approx(ridden.trace[1:, [1, 2, 5]], rel=1e-9, abs=1e-7)


def drive(page, trainee, driver):
    choose(page, "Pace", "8 times as fast")
    page.evaluate(DRIVER.replace("WANTED", driver))
    fill(page, "Your name", trainee)
    page.keyboard.press("ArrowUp")
    expect(page.locator("#cab")).to_have_attribute("data-phase", "done")


def test_a_train_that_halts_in_a_neutral_section_is_stranded(visit):
    dead = line(1500, neutral_sections=[{"start_m": 90, "end_m": 260}])
    data = cab_data(lessons(Scenario(line=dead, train=metro())))
    page = visit("/cab?railway=ankaray&segments=1")
    expect(page.locator("#cab-advice")).to_contain_text("Apply power")
    choose(page, "Pace", "8 times as fast")
    page.evaluate("data => dash_clientside.set_props('cab-data', {data})", data)
    expect(page.locator("#cab-distance")).to_have_text("1500 m")
    brakes = "() => parseFloat(document.getElementById('cab-distance').textContent) > 1430 ? 5 : -5"
    page.evaluate(DRIVER.replace("WANTED", brakes))
    page.keyboard.press("ArrowUp")
    expect(page.locator("#cab-advice")).to_contain_text("Stranded in a neutral section")


def score(page):
    return float(page.locator("#cab-scores .tile-value").first.inner_text())


def test_an_exercise_from_its_link_to_the_workbook(visit, browser, tmp_path):
    with serving(tmp_path / "data", COASTLINE_PASSWORD="secret") as server:
        login = {"username": "me", "password": "secret"}
        instructor = visit("/exercises?railway=ankaray", server, http_credentials=login)
        fill(instructor, "Name", "Morning <run>")
        choose(instructor, "Segments", "1. Aşti – Emek")
        fill(instructor, "Time supplement", 30)
        fill(instructor, "Departs late", 2)
        press(instructor, "Set the exercise")
        expect(instructor.get_by_text("Nobody has driven it yet")).to_be_visible()
        expect(instructor.get_by_text("not protected")).to_have_count(0)
        link = instructor.get_by_label("Link for trainees").input_value()
        press(instructor, "Show QR code")
        expect(instructor.get_by_alt_text("The link as a QR code")).to_be_visible()
        instructor.keyboard.press("Escape")

        page = visit(link, server)
        expect(page.locator("#cab-advice")).to_contain_text("Apply power")
        # Ridden flat-out takes 47.0 s: 30% more, less the 2 s.
        expect(page.locator("#cab-schedule")).to_have_text("0:59")
        expect(page.get_by_role("link")).to_have_count(0)
        page.get_by_role("button", name="P1", exact=True).click()
        expect(page.locator("#cab-advice")).to_have_text("Type your name first.")
        drive(page, "Çağla", ADVISED)
        careful = score(page)
        page.get_by_role("link", name="Attempt 1").click()
        expect(headline(page)).to_have_text("Çağla")
        assert score(page) == careful

        # Failed requests are console errors, so this trainee comes without `visit`.
        with browser.new_context() as context:
            page = context.new_page()
            page.goto(link)
            expect(page.locator("#cab-advice")).to_contain_text("Apply power")
            context.set_offline(True)
            drive(page, "=Hasty", FLAT_OUT)
            expect(page.get_by_text("The server is away")).to_be_visible()
            page.close()
            context.set_offline(False)
            page = context.new_page()
            # The first try after that fails too, and the next one comes by itself.
            page.route("**/_attempts?*", lambda route: route.fulfill(status=502), times=1)
            page.goto(link)
            expect(page.get_by_text("Handed in for =Hasty.")).to_be_visible()
            hasty = score(page)
        assert careful > max(80, hasty)

        expect(instructor.locator("#task-leaders tbody td:first-child")).to_have_text(
            ["1. Çağla", "2. =Hasty"]
        )
        instructor.locator("#task-attempts .ag-row[row-index='0'] input").first.click()
        expect(instructor.locator("#task-overlay .legendtext")).to_have_text(
            ["Limit", "Advised", "=Hasty, attempt 1"]
        )
        text = downloaded(instructor, "Attempts CSV").decode("utf-8-sig")
        assert [(r["trainee"], float(r["score"])) for r in csv.DictReader(text.splitlines())] == [
            ("Çağla", approx(careful, abs=0.55)),
            ("'=Hasty", approx(hasty, abs=0.55)),
        ]
        instructor.get_by_role("link", name="The whole class").click()
        assert traces(instructor, "class-progress")[-1]["y"] == [approx(hasty, abs=0.55)]
        book = load_workbook(io.BytesIO(downloaded(instructor, "Class workbook")))
        assert [row[0] for row in book["Trainees"].values] == ["Trainee", "=Hasty", "Çağla"]
        instructor.locator("#class-attempts a").click()
        assert score(instructor) == hasty
        instructor.get_by_role("link", name="← Exercises").click()
        instructor.get_by_role("link", name="Driver's card").click()
        expect(headline(instructor)).to_contain_text("Driver's card")
