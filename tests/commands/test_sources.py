"""What a command says of the files that it reads."""

import pytest

import commands
from engine import load_line


@pytest.fixture
def convert(tmp_path, capsys):
    (tmp_path / "stops.csv").write_text("Stop,Km,Run time\nA,0,1:50\nB,1.2,1:30\nC,2,\n")
    (tmp_path / "slopes.csv").write_text("Km,Rise\n0,1.25\n1.2,-0.5\n")

    def call(*answers):
        stops, slopes, target = (str(tmp_path / n) for n in ("stops.csv", "slopes.csv", "l.json"))
        words = [word for answer in answers for word in ("--answer", answer)]
        status = commands.main(["convert", stops, target, "--with", slopes, *words])
        out, err = capsys.readouterr()
        assert out == ""
        return status, err

    return call


def test_it_asks_then_shows_what_it_read_and_warns_of_an_unused_answer(convert, tmp_path):
    answer = "slopes.gradient_permille.unit=percent"
    status, err = convert()
    assert (status, f'--answer "{answer}"' in err) == (2, True)
    status, err = convert(answer, "route=RED")
    assert status == 0
    assert "slopes.csv: column B (Rise) → Gradient, in percent" in err
    assert "length 2,000 m, stops 3, steepest slope 12.5‰, height gained 11.0 m" in err
    assert [line for line in err.splitlines() if "not used" in line] == [
        "Notice: --answer route=RED was not used: nothing asks for 'route'."
    ]
    assert load_line(tmp_path / "l.json").timetable.forward.running_s == (110, 90)


def test_figures_that_make_no_sense_are_named(convert):
    answers = "slopes.B.unit=permille", "stops.B.unit=ch"
    assert "column C (Run time) would give a mean speed that no train has" in convert(*answers)[1]
    _, err = convert(*answers, "stops.C=running-time")
    assert "The shortest segment is only 16.0934 m long" in err
    assert "The timetable runs A – B at a mean of 1 km/h" in err
