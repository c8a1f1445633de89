"""Whether an answer is right: by the table of values, or else by the other solvers' answers."""

from dataclasses import dataclass
from typing import Literal

from instances import Instance
from runs import PROVEN

# An answer is `alone` if nothing confirms or contradicts it.
Verdict = Literal["right", "alone", "disputed", "wrong", "unsolved"]


@dataclass(frozen=True)
class Answer:
    seconds: float
    status: str  # as Pierce's, or "failed", or "violated" for a point that does not pass the check
    value: float | None = None
    reading: float | None = None  # of the seconds

    @property
    def claim(self) -> float | str:
        return self.status if self.value is None else self.value


@dataclass(frozen=True)
class Row:
    instance: Instance
    answers: dict[str, Answer]
    verdicts: dict[str, Verdict]
    limit: float

    def is_solved(self, solver: str) -> bool:
        return self.verdicts[solver] in ("right", "alone")

    def seconds(self, solver: str) -> float:
        """Anything but a good answer counts as the limit."""
        return self.answers[solver].seconds if self.is_solved(solver) else self.limit

    def fastest_peer(self) -> float:
        """Generous to the peers: the first to give an answer counts, even if that is wrong."""
        peers = (answer for name, answer in self.answers.items() if name != "Pierce")
        return min((a.seconds for a in peers if a.status in PROVEN), default=self.limit)


def _agree(claim: float | str, truth: float | str, tolerance: float) -> bool:
    if isinstance(claim, str) or isinstance(truth, str):
        return claim == truth
    return abs(claim - truth) <= tolerance * (1 + abs(truth))


def judge(instance: Instance, answers: dict[str, Answer], limit: float) -> Row:
    claims = [answer.claim for answer in answers.values() if answer.status in PROVEN]

    def votes(claim: float | str) -> int:
        return sum(_agree(other, claim, instance.tolerance) for other in claims)

    def verdict(answer: Answer) -> Verdict:
        if answer.status not in PROVEN:
            return "wrong" if answer.status == "violated" else "unsolved"
        if instance.expected is not None:
            is_right = _agree(answer.claim, instance.expected, instance.tolerance)
            return "right" if is_right else "wrong"
        if len(claims) == 1:
            return "alone"
        if 2 * votes(answer.claim) > len(claims):
            return "right"
        return "wrong" if 2 * max(map(votes, claims)) > len(claims) else "disputed"

    return Row(instance, answers, {name: verdict(a) for name, a in answers.items()}, limit)


def solvers_of(rows: list[Row]) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row.answers))
