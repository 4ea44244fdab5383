"""What a network's report says of its lines: their ranking, their notices, and the unread."""

from collections.abc import Sequence

from engine.reports.actions import Subject, accounts_of, name_of
from engine.reports.table import Column, Table, decimals
from engine.savings.network import NetworkAccount
from engine.savings.ranking import by_text
from engine.wording import amount


def ranking_table(network: NetworkAccount) -> Table:
    """The last row is the network, whose range is not the sum of the lines' ranges."""
    accounts = accounts_of(network)
    named: list[tuple[str, Subject]] = [(name_of(each), each) for each in accounts]
    rows = []
    for name, each in (*named, ("The network", network)):
        low, high = (case.kwh / 1e3 for case in each.cases)
        saving, today = each.saving, each.today.kwh / 1e3
        rows.append([name, saving.kwh / 1e3, low, high, today, each.share_pct, saving.money])
    energies = (Column(f"{name} (MWh)", amount) for name in ("Saves", "Low", "High", "Today"))
    share = decimals("Share (%)", 1)
    money = Column(f"Saves ({accounts[0].assumptions.currency})", amount)
    return Table(
        "The lines, by what they save a year", [Column("Line"), *energies, share, money], rows
    )


def unread_table(network: NetworkAccount) -> Table:
    columns = [*map(Column, ("Route", "Name", "Why it could not be read"))]
    return Table("Routes that are not counted", columns, network.unread)


def remarks_of(network: NetworkAccount, remarks: Sequence[Sequence[str]]) -> list[str]:
    """Each of the ranked lines' remarks once, those that most lines share first."""
    names = map(name_of, accounts_of(network))
    count, said = len(remarks), []
    if unread := len(network.unread):
        said.append(
            f"{unread} of {count + unread} routes could not be read, and "
            f"{'is' if unread == 1 else 'are'} not counted."
        )
    for remark, on in by_text(zip(names, remarks, strict=True)).items():
        where = f"{on[0]}: " if len(on) == 1 else f"On {len(on)} of {count} lines: "
        said.append(where * (len(on) < count) + remark)
    return said
