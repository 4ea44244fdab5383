"""The conversation about one file: what was understood, passed over, or has to be asked."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from engine.errors import InputError


@dataclass(frozen=True)
class Question:
    """`options` maps each possible answer to its meaning."""

    key: str
    text: str
    options: dict[str, str]


class AmbiguousError(InputError):
    """The file can be read in more than one way, and only the user knows which."""

    def __init__(self, question: Question) -> None:
        answers = " or ".join(f'--answer "{question.key}={answer}"' for answer in question.options)
        super().__init__(f"{question.text} Mend the file, or add {answers}")
        self.question = question


@dataclass
class Reading:
    answers: Mapping[str, str] = field(default_factory=dict)
    understood: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    asked: list[Question] = field(default_factory=list)

    def ask(self, key: str, text: str, options: dict[str, str]) -> str:
        question = Question(key, text, options)
        if question not in self.asked:
            self.asked.append(question)
        if self.answers.get(key) not in options:
            raise AmbiguousError(question)
        return self.answers[key]
