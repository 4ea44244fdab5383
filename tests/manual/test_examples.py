"""Each program in examples/ prints figures that a closed form or the library confirms."""

import json
import math
import re

from pytest import approx

from commands import main
from engine import Scenario, load_line, load_train, optimize
from engine.supply.files import to_text
from engine.supply.model import assumed_supply
from tests.manual.reading import run_python
from tests.support import ROOT, line


def printed(name, capsys):
    """The numbers on each line, by the words before its colon."""
    run_python((ROOT / "examples" / f"{name}.py").read_text(), name)
    lines = (text.partition(": ") for text in capsys.readouterr().out.splitlines())
    return {
        label: [float(n.replace(",", "")) for n in re.findall(r"\d+(?:[.,]\d+)*", rest)]
        for label, _, rest in lines
    }


def test_every_example_has_its_test():
    assert all(f"test_{path.stem}" in globals() for path in ROOT.glob("examples/*.py"))


def test_feed_to_saving(capsys):
    said = printed("feed_to_saving", capsys)
    trips, train = 2 * 16 * 6 * 365, load_train("metro")
    ridden = Scenario(line=line(1000, 1500), train=train, segment_times_s=[78, 104], drivable=True)
    out, back = optimize(ridden), optimize(ridden.changed(reverse=True, segment_times_s=[104, 78]))
    cruised = (out.total.cruising_energy_kwh + back.total.cruising_energy_kwh) / 2
    planned = (out.total.energy_kwh + back.total.energy_kwh) / 2
    standing = 25 * train.auxiliary_power_w / 3.6e6
    (kwh, money), (low, high) = said["Saving"], said["Range"]
    assert said["Service"] == [2.5 * trips]
    assert said["Today"] == approx([trips * (cruised + standing)], rel=1e-3)
    assert kwh == approx(0.8 * trips * (cruised - planned), rel=1e-3)
    assert money == approx(0.21 * kwh, abs=1)
    assert said["Payback"] == approx([40_000 / money], abs=0.05)
    assert low < kwh < high


def test_logs_to_advice(capsys):
    said, ankaray = printed("logs_to_advice", capsys), load_line("ankaray")
    assert said["Recorded runs"] == [3 * 2 * (len(ankaray.stations) - 1)]
    # The meter comes from the simulated rides, and the model from their logged speeds alone.
    assert said["By the model"] == approx(said["By the meter"], rel=0.02)
    posts = [station.post_m for station in ankaray.stations]
    assert min(posts) < said["Advice"][0] < max(posts)
    # No segment gains more than the worst, on 80% of 200 trips each way on 360 days.
    most = said["Most to gain"][0] * (len(posts) - 1) * 0.8 * 2 * 200 * 360
    assert 0 < said["Saving"][0] < most


def test_supply(capsys, tmp_path):
    said = {label: numbers[0] for label, numbers in printed("supply", capsys).items() if numbers}
    taken = said["Traction and auxiliaries"] + said["Lost in the supply"]
    assert said["Bought"] == approx(taken - said["Braking energy reused"], abs=0.2)
    assert 0 < said["Saved by an inverter"] < said["Burnt in braking"]
    (supply := tmp_path / "supply.json").write_text(to_text(assumed_supply(load_line("milan"))))
    main(["power", "milan", "--supply", str(supply), "--headway=300", "--offset=0", "--json"])
    before = json.loads(capsys.readouterr().out)["before"]
    assert said["Bought"] == approx(before["substation_kwh"], abs=0.05)


def test_timing_windows(capsys):
    said, top = printed("timing_windows", capsys), 100 / 3.6
    # At 1 m/s², 2000 / v + v = 160 s from stop to stop, and 1000 / v + v / 2 = 60 s to the post.
    free, pressed = 80 - math.sqrt(80**2 - 2000), 60 - math.sqrt(60**2 - 2000)
    free_kwh, pressed_kwh = (100e3 * speed**2 / 2 / 3.6e6 for speed in (free, pressed))
    assert said["Without a window"] == approx([free_kwh], abs=0.003)
    assert said["With it"] == approx([pressed_kwh], abs=0.003)
    assert said["Its cost"] == approx([pressed_kwh - free_kwh], abs=0.003)
    assert said["At the junction"] == approx([60, 3.6 * pressed], abs=0.1)
    assert said["Refused"][-1] == approx(1000 / top + top / 2, abs=0.1)
