"""Find the columns that place a table's rows, and tell posts from lengths."""

import math
from collections.abc import Sequence
from itertools import pairwise, permutations, product
from statistics import median

from engine.formats.line_tables import vocabulary as words
from engine.formats.line_tables.vocabulary import END, FROM, POST, SPACING, START, TO
from engine.formats.tables.columns import LENGTH, Column, has_word
from engine.formats.tables.survey import Source, Table, runs_one_way

# Seven lengths fall in order by chance once in 2,500 lines, so such a column is posts.
_TOO_MANY_FOR_CHANCE = 7
# This is the usual standard deviation of the logarithms of a line's segment lengths.
_SPREAD = 0.5
_CONVINCING_ODDS = 30
_OF_A_RUN = {"limit_kmh", "gradient_permille", "running_s"}


def seems_cumulative(values: Sequence[float]) -> bool:
    """Whether the steps from 0 through the values look far more like segments than they do."""

    def likelihood(sizes: Sequence[float]) -> float:
        logs = [math.log(size) for size in sizes]
        mean = sum(logs) / len(logs)
        return -sum(logs) - sum((log - mean) ** 2 for log in logs) / (2 * _SPREAD**2)

    sizes = [value for value in values if value]
    steps = [b - a for a, b in pairwise([0, *sizes])]
    if len(sizes) < 3 or min(steps) <= 0:
        return False
    return likelihood(steps) - likelihood(sizes) > math.log(_CONVINCING_ODDS)


def _factors(source: Source) -> set[float]:
    return {LENGTH.units[source.unit]} if source.is_in(LENGTH) else set(LENGTH.units.values())


def _in_proportion(
    these: Sequence[float], those: Sequence[float], posts: Source, lengths: Source
) -> bool:
    """Whether two series are equal, apart from their columns' units and from rounding."""
    if len(these) != len(those) or not sum(those) or not sum(these):
        return False
    scale = sum(these) / sum(those)
    slack = 0.1 * median(these)
    factors = product(_factors(posts), _factors(lengths))
    return any(abs(scale * a / b - 1) < 0.02 for a, b in factors) and all(
        abs(a - scale * b) <= slack + 0.02 * a for a, b in zip(these, those, strict=True)
    )


def _are_steps_of(lengths: Source, posts: Source) -> bool:
    steps = [abs(b - a) for a, b in pairwise(posts.numbers)]
    given = lengths.numbers
    fits = (_in_proportion(steps, some, posts, lengths) for some in (given, given[1:], given[:-1]))
    return len(steps) > 1 and runs_one_way(posts.numbers) and any(fits)


def _mostly_one_way(values: Sequence[float]) -> bool:
    """Long lists of posts hold slips and repeats, and are posts all the same."""
    signs = [(b > a) - (b < a) for a, b in pairwise(values)]
    return len(values) >= _TOO_MANY_FOR_CHANCE and abs(sum(signs)) >= 0.75 * len(signs)


def _is_worded(source: Source, column: Column) -> bool:
    return source.meaning is column and not source.by_name and not source.answered


def _is_measure(source: Source) -> bool:
    return source.is_numeric and (source.is_in(LENGTH) or not source.unit)


def _fold_chains(table: Table) -> None:
    for before, source in pairwise(table.sources):
        units = LENGTH.choice(before.unit), LENGTH.choice(source.unit)
        if units in (("mi", "ch"), ("mi", "yd")) and not source.answered:
            whole = all(value.is_integer() for value in before.numbers)
            if whole and max(source.numbers, default=0) < (80 if units[1] == "ch" else 1760):
                source.meaning, source.doubt = words.MEANING["added_m"], None
                before.settled = True
                if not before.meaning and not before.answered:
                    before.meaning = END if table.fields & {"post_m", "start_m"} else POST
    if table.source("added_m") and (post := table.source("post_m")) and table.source("end_m"):
        post.meaning = START


def _bound_stretches(start: Source, end: Source) -> bool:
    starts, ends = start.numbers, end.numbers
    if len(starts) != len(ends) or len(starts) < 2:
        return False
    joined = sum(a == b for a, b in zip(ends, starts[1:], strict=False))
    in_turn = [post for pair in zip(starts, ends, strict=True) for post in pair]
    return runs_one_way(starts) and (
        2 * joined >= len(starts) or (start.unit == end.unit and runs_one_way(in_turn, False))
    )


def _start_and_end(table: Table) -> None:
    start, end = table.source("start_m"), table.source("end_m")
    # "Distance from previous" has a word for a start, and "Distance to next" one for an end.
    for source in (start, end):
        if source and not source.settled and not source.by_name:
            others = [column for column in table.columns if column not in (START, END)]
            other, _ = table.likeliest(source, others)
            is_length = has_word(source.heading, words.LENGTH_WORDS)
            if other and (is_length or not (start and end) or other not in (POST, SPACING)):
                source.meaning = None if table.source(other.field) else other
    start, end = table.source("start_m"), table.source("end_m")
    if not (start and end):
        known = [s for s in (start, end, table.source("post_m")) if s]
        free = [s for s in table.sources if s.doubt or s in table.spare or _is_worded(s, SPACING)]
        measures = [s for s in (*known, *free) if not s.answered and _is_measure(s)]
        for first, second in permutations(sorted(measures, key=lambda s: s.index), 2):
            if first.index < second.index and _bound_stretches(first, second):
                for source in known:
                    source.meaning = None
                first.meaning, second.meaning, first.doubt, second.doubt = START, END, None, None
                return
    if start and not end and not table.source("post_m"):
        start.meaning = POST
    elif end and not start and _is_worded(end, END) and not runs_one_way(end.numbers):
        end.meaning = None


def _spans(start: Source, end: Source, length: Source) -> bool:
    spans = [abs(b - a) for a, b in zip(start.numbers, end.numbers, strict=False)]
    return _in_proportion([s for s in spans if s], [v for v in length.numbers if v], end, length)


def _length_beside_both_ends(table: Table, start: Source, end: Source, length: Source) -> None:
    is_whole = len(start.numbers) == len(end.numbers) == len(table.rows)
    if _spans(start, end, length) or not is_whole or table.source("added_m"):
        return
    are_labels = all(v.is_integer() and 0 <= v < 1000 for v in start.numbers + end.numbers)
    if are_labels and not (start.unit or end.unit or start.answered or table.fields & words.NAMES):
        start.meaning, end.meaning = FROM, TO
    elif not length.answered:
        table.doubt(length, f"is not the distance from {start.named} to {end.named}", [])


def _post_beside_length(table: Table) -> bool:
    free = [s for s in table.sources if not s.answered and s.meaning in (POST, SPACING, None)]
    measures = [source for source in free if _is_measure(source) and len(source.numbers) > 1]
    for posts, lengths in permutations(measures[:12], 2):
        if _are_steps_of(lengths, posts):
            for source in measures:
                source.meaning = None
            posts.meaning, lengths.meaning, posts.doubt, lengths.doubt = POST, SPACING, None, None
            return True
    return False


def _values_end_early(table: Table) -> bool:
    """Whether the last row has no limit, gradient or time, so that each row looks ahead."""
    given = [s for s in table.sources if s.meaning and s.meaning.field in _OF_A_RUN]
    return bool(given) and all(s.cells[-1] is None and s.cells[0] is not None for s in given)


def _seems_post(table: Table, source: Source, is_alone: bool) -> bool | None:
    """Tells posts from lengths by the values. Returns None where they could be either."""
    values = source.numbers
    count = sum(value != 0 for value in values)
    if _mostly_one_way(values) and not table.is_paired:
        return True
    # A post may come twice, as where a limit begins at a station.
    if not runs_one_way(values, strictly=len(set(values)) < 4):
        return None if _mostly_one_way(values) or min(values, default=0) < 0 else False
    names = next((table.source(field) for field in words.NAMES & table.fields), None)
    if table.is_paired:
        return None if count > 2 else False
    if source.by_name and source.meaning is POST and count > 1 and values[-1]:
        return True
    if not names or len(names.filled) < len(table.rows):
        return True if values[0] == 0 or not is_alone else None if count > 2 else False
    if len(values) < len(table.rows):
        return None if count > 2 else False
    if values[0] == 0:
        return count == 1 or _values_end_early(table) or seems_cumulative(values) or None
    has_values = bool(table.fields & (words.VALUES - {"altitude_m"}))
    return (values[-1] != 0 and (not has_values or _values_end_early(table))) or None


def _post_or_length(table: Table, source: Source, is_alone: bool) -> None:
    either = [POST, SPACING]
    if source.meaning is POST and has_word(source.heading, words.POST_WORDS):
        if has_word(source.heading, words.LENGTH_WORDS) and not runs_one_way(source.numbers, False):
            table.doubt(source, "does not run one way, as posts do", either[::-1])
        return
    if source.meaning is SPACING and has_word(source.heading, words.LENGTH_WORDS):
        is_nameless_from_zero = source.numbers[:1] == [0] and not table.fields & words.NAMES
        if runs_one_way(source.numbers) and (
            len(source.numbers) >= _TOO_MANY_FOR_CHANCE or is_nameless_from_zero
        ):
            table.doubt(source, "runs one way all along, as posts do and lengths do not", either)
        return
    is_post = _seems_post(table, source, is_alone)
    if is_post is None:
        cause = "may hold posts, counted from the start of the line, or the length of each row"
        table.doubt(source, cause, either)
        return
    if is_post and source.meaning is SPACING:
        table.notice(f"{source.named} runs one way all along, and was read as posts.")
    source.meaning = POST if is_post else SPACING


def _centre_beside_length(table: Table) -> bool:
    length = table.source("length_m")
    if not length or {"start_m", "end_m"} <= table.fields or table.is_paired:
        return False
    post = table.source("post_m")
    for source in [post] if post else table.spare:
        if _is_measure(source) and has_word(source.heading, words.CENTRE_WORDS):
            # The centres of stations come with the distances between them, which are checked.
            source.meaning = POST
            return not table.fields & words.NAMES
    return False


def find_positions(table: Table, is_alone: bool) -> None:
    _fold_chains(table)
    if _centre_beside_length(table):
        return
    _start_and_end(table)
    start, end, length = map(table.source, ("start_m", "end_m", "length_m"))
    if start and end:
        if length:
            _length_beside_both_ends(table, start, end, length)
        elif same := [s for s in table.spare if _is_measure(s) and _spans(start, end, s)]:
            same[0].meaning = SPACING
        return
    if end or _post_beside_length(table):
        return
    post = table.source("post_m")
    found = [source for source in (post, length) if source]
    if not found and not any(source.doubt for source in table.sources):
        found = [source for source in table.spare if source.is_numeric and source.is_in(LENGTH)]
        in_order = [source for source in found if runs_one_way(source.numbers, strictly=False)]
        found = in_order[:1] or [s for s in found if not has_word(s.heading, SPACING.but)]
    if post and length:
        is_list_of_stops = bool(table.fields & words.NAMES) and not table.fields & words.VALUES
        if is_list_of_stops and len(table.rows) > 2 and not (length.answered or post.settled):
            table.doubt(length, f"is not the distance between the posts of {post.named}", [])
    elif len(found) == 1 and not found[0].settled:
        _post_or_length(table, found[0], is_alone)
