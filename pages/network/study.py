"""A saved network as the inputs of its job, and what has changed since a job was given them."""

from hashlib import sha256

from components.network_parts import short_name, some_of
from engine import InputError, __version__
from engine.savings.network import Unread
from pages.shared.accounts import railway_of
from pages.shared.watcher import is_visible, start_run
from runtime.jobs.network import Counted, NetworkResult, NetworkStudy
from runtime.storage import networks
from runtime.storage.networks import SavedNetwork
from runtime.storage.railways import SavedRailway
from runtime.storage.runs import SavedRun
from runtime.storage.workspace import workspace

KIND = "network"


def _digest(saved: SavedRailway) -> str:
    """Another release may count the same railway otherwise, so it is a part of the digest."""
    try:
        document = railway_of(saved).model_dump_json()
    except InputError as error:
        document = str(error)
    return sha256(f"{__version__}{document}".encode()).hexdigest()[:32]


def study_of(network: SavedNetwork) -> NetworkStudy:
    routes = {member.railway: member.route for member in network.members}
    railways, counted, unread = {}, dict[str, Counted](), list(network.unread)
    for saved in networks.lines_of(network):
        names = routes[saved.key], saved.name, f"{saved.name} ({len(counted) + 1})", saved.key
        route = next(name for name in names if name and name not in counted)
        counted[route] = Counted(key=saved.key, digest=_digest(saved))
        try:
            railways[route] = railway_of(saved)
        except InputError as error:
            unread.append(Unread(route, saved.name, str(error)))
    return NetworkStudy(
        network=network.id, name=network.name, railways=railways, counted=counted, unread=unread
    )


def start(network: SavedNetwork) -> str:
    study = study_of(network)
    if not study.counted:
        raise InputError("This network has no line. Add a railway to it first.")
    return start_run(KIND, f"Network: {network.name}", study.model_dump_json(), railway=network.id)


def runs_of(network: SavedNetwork) -> list[SavedRun]:
    """The newest comes first."""
    every = workspace().runs.all()
    return [
        run for run in every if (run.kind, run.railway) == (KIND, network.id) and is_visible(run)
    ]


def changes_since(network: SavedNetwork, result: NetworkResult) -> list[str]:
    """Sentences on what a result no longer shows."""
    then = {each.key: each.digest for each in result.counted.values()}
    lines = networks.lines_of(network)
    names = {line.key: short_name(line.name, network.name) for line in lines}
    changed = [names[line.key] for line in lines if then.get(line.key) not in (None, _digest(line))]
    joined = [name for key, name in names.items() if key not in then]
    said = [f"Changed: {some_of(changed)}." if changed else ""]
    said += [f"Added: {some_of(joined)}." if joined else ""]
    said += ["A line was taken out."] * bool(then.keys() - names.keys())
    return [*filter(None, said), *["It was renamed."] * (network.name != result.ranking.name)]
