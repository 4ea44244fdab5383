import re

from playwright.sync_api import expect
from pytest import approx

from engine import Scenario, load_line
from engine.operation.training import lessons
from tests.engine.operation.drivers import to_the_mark

# Where the canvas has the trainee's colour at full strength, as a share of the plot's width.
TRAIN_AT = """() => {
    const canvas = document.getElementById("debrief-0-trains"), { width, height } = canvas;
    const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
    const xs = [];
    for (let i = 0; i < data.length; i += 4) {
        if (data[i] > 200 && data[i + 3] === 255) xs.push((i / 4) % width);
    }
    const curves = document.querySelectorAll("#debrief-0 .xy .js-line");
    const curve = [...curves].at(-1).getBoundingClientRect();
    const x = canvas.getBoundingClientRect().left + xs.reduce((a, b) => a + b) / xs.length;
    return (x - curve.left) / curve.width;
}"""


def test_the_replay_waits_to_be_asked_and_moves_both_trains_by_keyboard(visit):
    (lesson,) = lessons(Scenario(line=load_line("ankaray"), segments=(1,), drivable=True))
    drive = to_the_mark(lesson, (110, 0))
    page = visit("/cab?railway=ankaray&segments=1", reduced_motion="reduce")
    expect(page.locator("#cab-advice")).to_contain_text("Apply power")
    handed = [drive.model_dump(mode="json")]
    page.evaluate("data => dash_clientside.set_props('cab-drives', {data})", handed)
    expect(page.locator(".coaching li").first).to_contain_text("Next time")
    clock, now = page.locator("#debrief-0-clock"), page.locator("#debrief-0-now")
    expect(clock).to_have_text("0 s")
    expect(page.locator("#debrief-0-play")).not_to_have_class(re.compile("playing"))

    slider = page.get_by_role("slider", name="Time")
    slider.fill("29")
    slider.press("ArrowRight")
    expect(clock).to_have_text("30 s")
    ridden = lesson.replay(drive)
    shown = re.findall(r"(\d+) m, (\d+) km/h, coast", now.inner_text())
    for (metres, kmh), ride in zip(shown, (ridden, lesson.model_ride), strict=True):
        assert (int(metres), int(kmh)) == approx(
            (ride.positions[300], 3.6 * ride.speeds[300]), abs=1
        )
    assert page.evaluate(TRAIN_AT) == approx(ridden.positions[300] / ridden.positions[-1], abs=0.01)

    slider.press("End")
    slider.press("ArrowLeft")
    slider.press("ArrowLeft")
    expect(now).not_to_contain_text(re.compile(r"Your drive: \d+ m, 0 km/h"))
    page.locator("#debrief-0-play").press("Space")
    expect(now).to_contain_text(re.compile(r"Your drive: \d+ m, 0 km/h"))
