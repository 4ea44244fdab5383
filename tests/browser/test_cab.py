"""The cab's scripts, held to the engine."""

from itertools import groupby

import numpy as np
from playwright.sync_api import expect
from pytest import approx

from benchmarks.dashboard import choose
from components.cab import cab_data
from engine import Scenario, load_line
from engine.driving.advice import Adviser
from engine.driving.ato import Ato
from engine.operation.drives import Drive
from engine.operation.exercise import Exercise
from engine.operation.riding import guard_of
from engine.operation.traffic import Convoy
from engine.operation.training import judged, lessons, lessons_of
from engine.physics import stepping
from tests.losses import rough, table
from tests.support import line, metro

THREE_STOPS = Scenario(line=line(700, 500), train=metro(), supplement_pct=20)
MILAN = Scenario(line=load_line("milan"), segments=[6], drivable=True)
# Reads the cab as a driver does: power and coasting from its words, and the marked notch where
# they leave the strength open. Frames come at a fixed step, whatever the machine's speed.
BY_THE_ADVICE = """() => new Promise(done => {
    const cab = document.getElementById("cab"), shown = [];
    const text = id => document.getElementById(`cab-${id}`).textContent;
    const press = notch => cab.querySelector(`[data-notch="${notch}"]`).click();
    let now = performance.now(), drives;
    const {set_props} = dash_clientside;
    dash_clientside.set_props = (_, {data}) => drives = data;
    window.debrief = () => set_props("cab-drives", {data: drives});
    const frames = new MessageChannel(), real = requestAnimationFrame;
    window.requestAnimationFrame = frame => {
        // The page's other animations keep their own frames.
        if (frame.name !== "cabFrame") return real(frame);
        if (cab.dataset.phase === "done") return done({drives, shown});
        const words = text("now"), marked = cab.querySelector(".advised")?.dataset.notch;
        shown.push([words, text("next"), text("clock")]);
        press(/^(Apply power|Doors)/.test(words) ? 5 : words === "Coast" ? 0 : marked);
        frames.port1.onmessage = () => frame(now += 25);
        frames.port2.postMessage(0);
    };
})"""


def milans_cab(visit):
    page = visit("/cab?railway=milan&segments=6")
    expect(page.locator("#cab-advice")).to_contain_text("Apply power")
    choose(page, "Pace", "8 times as fast")
    return page


def cab_with(visit, data):
    page = milans_cab(visit)
    page.evaluate("data => dash_clientside.set_props('cab-data', {data})", data)
    expect(page.locator("#cab-segment")).to_contain_text(data["lessons"][0]["name"])
    return page


def driven_by_the_advice(page, plan):
    """The engine's scores, and what the cab showed every 0.2 s."""
    seen = page.evaluate(BY_THE_ADVICE)
    attempt, _ = judged(plan, [Drive(**drive) for drive in seen["drives"]], "Ana", True)
    for score in attempt.scores:
        assert (score.emergency_brakes, score.overspeed_s) == (0, 0)
        assert abs(score.delay_s) < 2 and abs(score.stop_error_m) < 1
    return attempt, seen["shown"]


def test_live_advice_alone_drives_a_segment(visit):
    (lesson,) = lessons(MILAN)
    attempt, shown = driven_by_the_advice(page := milans_cab(visit), [lesson])
    (score,) = attempt.scores
    assert score.total >= 90
    page.evaluate("debrief()")
    expect(page.locator("#cab-scores .tile-value").first).to_have_text(f"{score.total:.0f}")
    assert score.energy_kwh < Ato(lesson.course).cruising(score.time_s).energy_kwh
    cues = [list(same) for _, same in groupby(shown, lambda seen: seen[0].split()[0])]
    assert min(map(len, cues[1:-1])) >= 10
    coasting = next(cue for cue in reversed(cues) if cue[0][0] == "Coast")
    countdown = int(coasting[10][1].removeprefix("Then brake in ").removesuffix(" s"))
    assert countdown == approx(0.2 * (len(coasting) - 10), abs=2)


def test_a_run_behind_a_train_keeps_one_clock_and_waits_for_its_doors(visit):
    ahead = Convoy(headway_s=70, delay_s=10)
    plan = lessons_of(Exercise(name="Run", scenario=THREE_STOPS, dwells_s=(15,), ahead=ahead))
    assert plan[0].schedule > lessons(THREE_STOPS)[0].schedule + 5
    attempt, shown = driven_by_the_advice(cab_with(visit, cab_data(plan)), plan)
    # The driver asked for power all through the dwell.
    doors = [words for words, *_ in shown if words.startswith("Doors")]
    assert (0.2 * len(doors), doors[-1]) == (approx(15, abs=2), "Doors close in 1 s")
    assert not [words for words, *_ in shown if "train ahead" in words]
    minutes, seconds = map(int, shown[-1][2].split(":"))
    arrival = plan[1].departure_step - plan[0].departure_step + attempt.drives[1].late_steps
    assert 60 * minutes + seconds == approx((arrival + attempt.drives[1].steps) / 10, abs=1.2)


def test_advice_stops_one_who_has_run_up_to_the_train_ahead(visit):
    lesson = lessons_of(Exercise(name="Behind", scenario=THREE_STOPS, ahead=Convoy()))[0]
    script = """lesson => {
        const train = new SteppedTrain(lesson), prompter = new Prompter(train, 5), said = [];
        while (train.time < 300 && (train.speed || !train.isAtPlatform())) {
            train.step(train.time < 18 ? 1 : prompter.notch / 5);
            prompter.update();
            said.push(train.emergency ? "ATP" : prompter.cue.kind);
        }
        return said;
    }"""
    said = visit("/runs").evaluate(script, cab_data([lesson])["lessons"][0])
    assert "ATP" not in said
    assert said.index("check") < said.index("wait") < said.index("stop")


def test_an_examination_catches_up_with_the_wall_clock(visit):
    page = cab_with(visit, cab_data(lessons(THREE_STOPS), advice=False))
    page.keyboard.press("ArrowUp")
    page.keyboard.press("p")
    # As after a minute in a hidden tab, or with the computer's lid closed.
    page.evaluate("() => { const now = Date.now; Date.now = () => now() + 60000; }")
    page.evaluate("() => new Promise(requestAnimationFrame)")
    assert page.locator("#cab-clock").inner_text() >= "1:00"
    expect(page.locator("#cab")).to_have_attribute("data-advised", "")


def advised_drive(lesson, late_s, deaf_s):
    """The commands of one who follows the engine's advice, except while deaf, and that advice."""
    course, adviser = lesson.course, Adviser(lesson.course, lesson.schedule)
    track = course.vehicle, course.intervals, course.positions, guard_of(course)
    state, command, rows = stepping.standing_at(course.positions[0]), 1.0, []
    while state["time"] < 5 or (state["speed"] > 0 and len(rows) < 3000):
        stepping.step(*track, stepping.response_record(course.train), state, command)
        said = adviser.advice(state, late_s)
        rows.append((command, [said.action, said.speed_kmh, said.then, said.in_s]))
        if not deaf_s[0] < state["time"] < deaf_s[1]:
            hold = 0.4 * (state["speed"] * 3.6 < said.speed_kmh - 1)
            command = {"power": 1.0, "hold": hold, "coast": 0.0, "brake": -0.9}[said.action]
    return map(list, zip(*rows, strict=True))


def test_the_browser_and_the_engine_give_the_same_advice(visit):
    script = """([lesson, late, commands]) => {
        const train = Object.assign(new SteppedTrain(lesson), {lateSteps: 10 * late});
        const adviser = new Adviser(train);
        return commands.map(command => {
            train.step(command);
            const {action, speed} = adviser.advise(), next = adviser.foresee();
            return [action, Math.round(3.6 * speed), next?.action, next?.seconds];
        });
    }"""
    slow = line(3000, limits=[(1200, 1500, 40)], gradients=[(1800, 2400, 15)])
    page, heard = visit("/runs"), set()
    for scenario in (MILAN, Scenario(line=slow, train=metro(), supplement_pct=15)):
        (lesson,) = lessons(scenario)
        data = cab_data([lesson])["lessons"][0]
        for late_s, deaf_s in ((0, (0, 0)), (6, (0, 0)), (0, (12, 24))):
            commands, ours = advised_drive(lesson, late_s, deaf_s)
            assert page.evaluate(script, [data, late_s, commands]) == ours
            heard |= {action for action, *_ in ours}
    assert heard == {"power", "hold", "coast", "brake"}


def test_the_browser_and_the_engine_count_a_table_of_losses_alike(visit):
    # This brake loses more than it returns at low speed, and friction alone is too weak.
    noisy = rough(3)
    lossy = table(lambda speed, force: noisy(speed, force) + 6e-5 * force**2)
    train = metro(losses=lossy, max_friction_force_n=50e3, regen_cutoff_kmh=0)
    track = line(1500, receptivity=0.8, neutral_sections=[{"start_m": 330, "end_m": 380}])
    (lesson,) = lessons(Scenario(line=track, train=train, supplement_pct=20))
    drive = Drive(steps=900, moves=[(0, 5), (120, 2), (250, 0), (380, -1), (450, -2), (500, -5)])
    script = """([lesson, commands]) => {
        const train = new SteppedTrain(lesson);
        return commands.map(c => (train.step(c), train.energy));
    }"""
    data, ridden = cab_data([lesson])["lessons"][0], lesson.replay(drive)
    theirs = visit("/runs").evaluate(script, [data, drive.commands().tolist()])
    assert ridden.positions[-1] > 380 and ridden.speeds[-1] == 0
    assert theirs == approx(ridden.trace[1:, stepping.ENERGY].tolist(), rel=1e-9)


def test_the_browser_and_the_engine_take_the_same_steps_behind_a_train(visit):
    lesson = lessons_of(Exercise(name="Behind", scenario=THREE_STOPS, ahead=Convoy(delay_s=90)))[0]
    creeping = [(step, 1 if step % 60 else -1) for step in range(600, 2400, 20)]
    drive = Drive(steps=2400, moves=[(0, 5), (150, 0), *creeping], waited_steps=37)
    script = """([lesson, commands]) => {
        const train = Object.assign(new SteppedTrain(lesson), {lateSteps: 37});
        return commands.map(c => (train.step(c), [train.position, train.speed, train.energy]));
    }"""
    data = cab_data([lesson])["lessons"][0]
    theirs = visit("/runs").evaluate(script, [data, drive.commands().tolist()])
    ridden = lesson.replay(drive)
    assert "train ahead" in lesson.emergency(ridden)
    assert (ridden.positions > lesson.authority_m(ridden)).any()
    assert np.array(theirs) == approx(ridden.trace[1:, [1, 2, 5]], rel=1e-9, abs=1e-7)
