"""Work out a network line by line: first every saving, and then every range."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from engine.savings.ahead import RangesAhead
from engine.savings.assumptions import Assumptions
from engine.savings.network import NetworkAccount, NetworkLine, Unread, attempt
from engine.savings.railway import Railway
from engine.savings.year import Account, account


class Stage(NamedTuple):
    """How far the work has come. The routes in `ranged` have their range, and `waiting` nothing."""

    found: NetworkAccount | None
    waiting: int = 0
    ranged: frozenset[str] = frozenset()


def _counted(railway: Railway, others: Sequence[NetworkLine]) -> Account:
    found = account(railway)
    # This refuses another currency than that of the lines before.
    NetworkAccount("", (*others[:1], NetworkLine("", found)))
    return found


def stages(
    name: str,
    railways: Mapping[str, Railway],
    unread: Sequence[Unread] = (),
    whole: Assumptions | None = None,
    with_ranges: bool = True,
    cores: int = 0,
) -> Iterator[Stage]:
    """The network after each step, with the lines so far. The last stage has them all.

    So many spare `cores` work out ranges ahead. That forks, which a job's process must not do.
    """
    lines: list[NetworkLine] = []
    failed, ahead = list(unread), RangesAhead(cores * with_ranges)

    def so_far() -> NetworkAccount:
        return NetworkAccount(name, tuple(lines), tuple(failed))

    for done, (route, railway) in enumerate(railways.items()):
        yield Stage(so_far() if lines else None, len(railways) - done)
        found = attempt(route, railway.line.name, partial(_counted, railway, lines))
        if isinstance(found, Unread):
            failed.append(found)
        else:
            lines.append(NetworkLine(route, found))
            ahead.start(route, found)
    lines[:] = so_far().sharing(whole).lines if whole else lines
    ranged: frozenset[str] = frozenset()
    for line in so_far().ranked if with_ranges else ():
        yield Stage(so_far(), 0, ranged)
        ahead.hand_to(*line)
        ends = partial(getattr, line.account, "cases")
        if isinstance(fault := attempt(line.route, railways[line.route].line.name, ends), Unread):
            failed.append(fault)
            lines[:] = (each for each in lines if each is not line)
        else:
            ranged |= {line.route}
    yield Stage(so_far(), 0, ranged)


def network_account(
    name: str,
    railways: Mapping[str, Railway],
    unread: Sequence[Unread] = (),
    whole: Assumptions | None = None,
) -> NetworkAccount:
    """The accounts of railways, by route. One that fails joins the `unread`, with its reason.

    The costs and the bill of `whole` are the network's, and replace the railways' own.

    >>> from coastline import load_line
    >>> railways = {name: Railway(line=load_line(name)) for name in ("cbtc", "ankaray")}
    >>> [line.route for line in network_account("Two lines", railways).ranked]
    ['ankaray', 'cbtc']
    """
    *_, last = stages(name, railways, unread, whole, with_ranges=False)
    assert last.found
    return last.found
