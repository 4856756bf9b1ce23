"""What a comparison shows, in sentences."""

from tuning.judging.comparison import Comparison
from tuning.judging.differences import BETTER, WORSE
from tuning.judging.rank_tests import PairTest


def conclusion(comparison: Comparison) -> str:
    """Who leads. It names a winner only where the tests find it better than every other contender."""
    if not comparison.tests:
        return ""
    noun, count = comparison.case_noun, len(comparison.instances)
    beaten: dict[tuple[str | None, str], set[str]] = {}
    for test in filter(_is_clear, comparison.tests):
        winner, loser = _by_merit(test)
        beaten.setdefault((test.instance, winner), set()).add(loser)
    if not beaten:
        return "The tests find no contender clearly better than another."
    rivals = len(comparison.contenders) - 1
    winners = {place: winner for (place, winner), losers in beaten.items() if len(losers) == rivals}
    if None in winners:
        return f"{comparison.label(winners[None], None)} is the best over the {count} {noun}s."
    if not winners:
        return "Some differences are clear, but no contender beats all the others."
    places: dict[str, list[str]] = {}
    for place in filter(winners.__contains__, comparison.instances):
        places.setdefault(comparison.label(winners[place], place), []).append(place)
    claims = [f"{name} is the best on {_named(own, count, noun)}" for name, own in places.items()]
    return "; ".join(claims) + "."


def findings(comparison: Comparison) -> list[str]:
    """A sentence for each test, the clear ones first."""
    tests = sorted(comparison.tests, key=lambda test: not _is_clear(test))
    return [_sentence(test, comparison) for test in tests]


def _is_clear(test: PairTest) -> bool:
    return test.finding in (BETTER, WORSE)


def _by_merit(test: PairTest) -> tuple[str, str]:
    return (test.contender, test.reference) if test.finding == BETTER else (test.reference, test.contender)


def _named(places: list[str], count: int, noun: str) -> str:
    return " and ".join(places) if len(places) <= 2 else f"{len(places)} of the {count} {noun}s"


def _sentence(test: PairTest, comparison: Comparison) -> str:
    new, old = (comparison.label(name, test.instance) for name in (test.contender, test.reference))
    place, size = test.instance or f"all {comparison.case_noun}s", f"{test.change} {test.interval}".strip()
    if _is_clear(test):
        words = f"is {test.finding} than {old}: {size or 'runs failed'}"
    else:
        words = f"against {old}: {', '.join(filter(None, [size, test.finding]))}"
    return f"On {place}, {new} {words}."
