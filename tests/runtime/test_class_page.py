from benchmarks.classroom import hand_in, set_exercise
from benchmarks.client import Client
from benchmarks.dashboard import serving
from engine.operation.exercise import Exercise
from engine.operation.training import lessons_of
from runtime.storage.workspace import Workspace
from tests.engine.operation.drivers import to_the_mark


def test_the_class_page_has_a_worth_from_a_trainees_second_attempt_on(tmp_path):
    with serving(tmp_path / "data") as server:
        instructor = Client(server.url)
        link = set_exercise(instructor, "Morning")
        (stored,) = Workspace(server.folder).items.all("exercise")
        (lesson,) = lessons_of(Exercise.model_validate_json(stored.document))
        for number, (notch, said) in enumerate([(-2, "No figure yet"), (-4, "MWh")]):
            drive = to_the_mark(lesson, (130, 0), notch=notch).model_dump(mode="json")
            assert hand_in(instructor, link, "Ana", number, drives=[drive]).ok
            instructor.open("/exercises?open=class", drawn=True)
            assert said in str(instructor.page["class-worth"]["children"])
