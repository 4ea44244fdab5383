import csv

import numpy as np
import pytest
from playwright.sync_api import expect
from pytest import approx

from benchmarks.dashboard import choose, open_railway, press
from components.cab import cab_data
from engine import Scenario, load_line
from engine.operation.training import Drive, lessons
from tests.browser.steps import downloaded, fill, first_screen, go_to, traces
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
    ],
    ids=["milan", "curve"],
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
    fill(page, "Your name", trainee)
    choose(page, "Pace", "8 times as fast")
    page.locator("#cab").focus()
    page.evaluate(DRIVER.replace("WANTED", driver))
    page.keyboard.press("ArrowUp")
    expect(page.get_by_text("than the advised drive")).to_be_visible()
    return float(page.locator("#cab-scores .tile-value").first.inner_text())


def test_an_exercise_from_its_link_to_the_leaderboard(visit):
    instructor = visit("/exercises")
    fill(instructor, "Name", "Morning <run>")
    open_railway(instructor, "Ankaray")
    choose(instructor, "Segments", "1. Aşti – Emek")
    fill(instructor, "Time supplement", 30)
    fill(instructor, "Departs late", 2)
    press(instructor, "Set the exercise")
    expect(instructor.get_by_role("heading", name="Morning <run>")).to_be_visible()
    expect(instructor.get_by_text("Nobody has driven it yet")).to_be_visible()
    link = instructor.get_by_label("Link for trainees").input_value()

    scores = {}
    for trainee, driver in (("=Hasty", FLAT_OUT), ("Çağla", ADVISED)):
        page = visit(link)
        expect(page.locator("#cab-advice")).to_contain_text("Apply power")
        page.get_by_role("button", name="P1", exact=True).click()
        expect(page.locator("#cab-advice")).to_have_text("Type your name first.")
        scores[trainee] = drive(page, trainee, driver)
    assert scores["Çağla"] > max(80, scores["=Hasty"])

    expect(instructor.locator("#task-leaders tbody tr").first).to_contain_text("1. Çağla")
    rows = list(
        csv.DictReader(downloaded(instructor, "Attempts CSV").decode("utf-8-sig").splitlines())
    )
    assert [(row["trainee"], float(row["score"])) for row in rows] == [
        ("'=Hasty", approx(scores["=Hasty"], abs=0.55)),
        ("Çağla", approx(scores["Çağla"], abs=0.55)),
    ]
    instructor.get_by_role("link", name="Driver's card").click()
    expect(instructor.get_by_role("row").filter(has_text="Aşti – Emek")).to_contain_text("km/h")


def test_riding_a_plan_and_traffic(visit):
    page = first_screen(visit)
    page.get_by_role("tab", name="Ride this plan").click()
    expect(page.get_by_role("columnheader", name="Stop error (m)")).to_be_visible()
    go_to(page, "Traffic")
    open_railway(page, "Ankaray")
    fill(page, "Trains", 3)
    press(page, "Simulate")
    expect(page.get_by_text("Energy cost of the delay")).to_be_visible()
    assert [trace["name"] for trace in traces(page, "traffic-speeds")] == [
        "Train 1",
        "Train 2",
        "Train 3",
    ]
    expect(page.locator("#traffic-clock")).not_to_have_text("0 s")
