"""Doubts that a folder's files cannot settle, and the user's answers to them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from smallarea_common.errors import SmallAreaError, quote

Keys = dict[str, Any]
"""Of one entry in dataset.toml."""


@dataclass(frozen=True)
class Question:
    topic: str
    text: str
    """Names no key, since a user of the browser types none."""
    settle: str
    """Exactly what to type in dataset.toml."""
    choices: Mapping[str, Keys] = field(default_factory=dict)
    """What each answer changes. None removes a key, and a table is merged with the one there."""
    assumed: Keys = field(default_factory=dict)
    """What the draft says until there is an answer."""
    example: str = ""
    typed: Callable[[str], Keys] | None = None
    """Reads an answer like `example`, or raises ValueError."""


@dataclass(frozen=True)
class Asked:
    id: str
    file: str
    question: Question
    answer: str

    @property
    def doubt(self) -> str:
        return f"{self.question.text} {self.question.settle}".strip()


@dataclass(eq=False)
class Section:
    """A part of dataset.toml, with the doubts about it."""

    keys: Keys = field(default_factory=dict, kw_only=True)
    asked: list[Asked] = field(default_factory=list, kw_only=True)

    @property
    def doubts(self) -> list[Asked]:
        return [one for one in self.asked if not one.answer]

    def ask(self, file: str, question: Question, answers: Mapping[str, str]) -> None:
        """Applies the answer, or else what is assumed."""
        own = question_id(file, question.topic)
        answer, keys = answers.get(own, ""), question.assumed
        if answer in question.choices:
            keys = question.choices[answer]
        elif answer and question.typed:
            try:
                keys = question.typed(answer)
            except ValueError:
                raise AnswerError(
                    f"{file}: the answer {quote(answer)} should be like {question.example}."
                ) from None
        else:
            # It was given to a question that a corrected file has changed.
            answer = ""
        self.change(keys)
        self.asked.append(Asked(own, file, question, answer))

    def change(self, keys: Keys) -> None:
        for name, value in keys.items():
            if isinstance(value, dict):
                merged = self.keys.get(name, {}) | value
                value = {inner: one for inner, one in merged.items() if one is not None} or None
            elif name == "add_across":
                value = [*self.keys.get(name, ()), *value]
            self.keys[name] = value
            if value is None:
                del self.keys[name]


class AnswerError(SmallAreaError):
    """The fault is in what was typed, and not in a file."""


def question_id(file: str, topic: str) -> str:
    return f"{file}: {topic}"


def crs_keys(text: str) -> Keys:
    return {"crs": f"EPSG:{text}" if text.isdecimal() else text}
