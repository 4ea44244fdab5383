"""What the readers understood in some files, what they passed over, and what they ask."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from engine.errors import InputError

# A callback that is given the share of a large file that has been read, and a text to show.
Progress = Callable[[float, str], object]

_MOST_LISTED = 12
_LONGEST_REST = 1000


@dataclass(frozen=True)
class Question:
    """`options` maps each possible answer to its meaning."""

    key: str
    text: str
    options: dict[str, str]


class AmbiguousError(InputError):
    """The file can be read in more than one way, and only the user knows which."""

    def __init__(self, question: Question) -> None:
        listed = list(question.options)[:_MOST_LISTED]
        answers = " or ".join(f'--answer "{question.key}={answer}"' for answer in listed)
        if more := list(question.options)[_MOST_LISTED:]:
            answers += f", or one of {len(more)} more: {', '.join(more)[:_LONGEST_REST]}"
        super().__init__(f"{question.text} Mend the file, or add {answers}")
        self.question = question


@dataclass
class Reading:
    """The user's answers, and all that the readers have to tell or ask.

    Each `tables.survey.Table` adds itself to `tables`, so that a page can show its columns.
    `heard` has the keys of the answers that were used. `caveats` go with a feed's timetable.
    """

    answers: Mapping[str, str] = field(default_factory=dict)
    understood: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    asked: list[Question] = field(default_factory=list)
    tables: list[Any] = field(default_factory=list)
    heard: set[str] = field(default_factory=set)
    defaults: dict[str, str] = field(default_factory=dict)
    caveats: list[str] = field(default_factory=list)

    def caveat(self, text: str, advice: str = "") -> None:
        """Says what was settled, now and in reports. Only the notice has the `advice`."""
        self.caveats.append(text)
        self.notices.append(f"{text} {advice}".strip())

    def answer(self, *keys: str) -> str | None:
        """Returns the answer to the first of these keys that has one."""
        key = next((key for key in keys if key in self.answers), None)
        if key is None:
            return None
        self.heard.add(key)
        return self.answers[key]

    def ask(self, key: str, text: str, options: dict[str, str], default: str | None = None) -> str:
        """With a `default`, reading goes on, and the user may still choose otherwise."""
        question = Question(key, text, options)
        if all(asked.key != key for asked in self.asked):
            self.asked.append(question)
        if default is not None:
            self.defaults[key] = default
        answer = self.answer(key) or default
        if answer is None or answer not in options:
            raise AmbiguousError(question)
        return answer

    def choose(
        self, key: str, options: dict[str, str], where: str, default: str | None = None
    ) -> str:
        """The only option needs no answer, but an answer that names none is never passed over."""
        default = next(iter(options)) if len(options) == 1 else default
        given = self.answer(key) or default
        wrong = f"There is no {key} {given[:40]!r}. " if given and given not in options else ""
        named = [f"{name} ({label})" for name, label in options.items()]
        more = f"; and {len(named) - _MOST_LISTED} more" if len(named) > _MOST_LISTED else ""
        listed = f" {where} has {'; '.join(named[:_MOST_LISTED])}{more}."
        # A page shows the labels in its menu, so only a question that is still open lists them.
        text = f"{wrong}Which {key} is meant?{'' if given in options else listed}"
        return self.ask(key, text, options, default)
