import io

from engine.studies.variants import Variants, read_variant
from runtime.storage.archive import export_workspace, import_workspace
from runtime.storage.railways import PART
from runtime.storage.workspace import Workspace
from tests.support import ROOT

STORED = ROOT / "tests/stored/v4"


def test_stored_variants_open_whole_and_travel_in_a_workspace(tmp_path):
    first, second = Workspace(tmp_path / "first"), Workspace(tmp_path / "second")
    with (STORED / "variants-workspace.zip").open("rb") as file:
        import_workspace(first, file)
    export_workspace(first, exported := io.BytesIO())
    import_workspace(second, exported)
    (railway,) = second.items.all("line")
    parts = {part.name: part.document for part in second.items.all(PART, railway.id)}
    whole, other = Variants.model_validate_json(parts["variants"]).variants
    assert whole == read_variant((STORED / "variant.json").read_bytes())
    assert other.levers == {"auxiliaries": 18}
