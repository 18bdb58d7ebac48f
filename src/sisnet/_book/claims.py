"""Verdicts on claims, and on whether a live run agrees with a stored one. None is typed in."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import output, stored
from .project import BookError
from .scales import Results, Run

REPRODUCED, DIFFERS, UNDECIDED = "reproduced", "differs", "undecided at this size"

# In standard errors. It takes more evidence to contradict a paper than to agree with it.
TO_AGREE, TO_DIFFER = 2, 3

# The chance that a comparison stops the build of a sound book, if errors are Gaussian.
FALSE_ALARM = 1e-5


def judge(
    value: ArrayLike, error: ArrayLike, low: ArrayLike, high: ArrayLike
) -> tuple[str, list[float]]:
    """Judge "every value lies between low and high", and give the four numbers of the worst.

    >>> [judge(x, 0.1, 0, 1)[0] for x in (0.5, 1.1, 1.5)]
    ['reproduced', 'undecided at this size', 'differs']
    """
    arrays = [a.ravel() for a in np.broadcast_arrays(value, error, low, high)]
    x, sigma, lower, upper = columns = np.array(arrays, dtype=float)
    if not x.size or (sigma < 0).any() or (lower > upper).any():
        raise ValueError("a claim needs a value, errors >= 0, and a range that is not empty")
    with np.errstate(invalid="ignore"):
        inside = np.minimum(x - lower, upper - x)
        against, support = inside + TO_DIFFER * sigma, inside - TO_AGREE * sigma
    if (against < 0).any():
        return DIFFERS, columns[:, np.nanargmin(against)].tolist()
    verdict = REPRODUCED if (support >= 0).all() else UNDECIDED  # NaN decides nothing
    return verdict, columns[:, np.argmin(support)].tolist()


def needed(low: float, high: float) -> str:
    """The range that a claim needs, in words."""
    lower, upper = (output.number(x, digits=4) for x in (low, high))
    if low == high:
        return f"exactly {lower}"
    if math.isinf(high):
        return f"at least {lower}"
    return f"at most {upper}" if math.isinf(low) else f"{lower} to {upper}"


def check(
    figure: str,
    claim: str,
    *,
    ours: ArrayLike,
    error: ArrayLike = 0.0,
    expected: ArrayLike | None = None,
    tolerance: ArrayLike | None = None,
    above: ArrayLike = -math.inf,
    below: ArrayLike = math.inf,
    size: str,
    paper: str | float | None = None,
    paper_size: str | None = None,
    large_enough: bool = True,
) -> None:
    """Judge a claim, show the verdict, and record it in the notebook for the scorecard.

    Parameters
    ----------
    figure
        The label of the figure on this page that shows it, such as "fig-rewiring-5".
    claim
        One sentence of Markdown, which names the quantity that `ours` measures.
    ours, error
        Our value and its standard error. For arrays, the claim is made of every entry.
    expected, tolerance, above, below
        The claim in numbers: within `tolerance` of `expected`, or above and below bounds.
    size, paper_size
        Our size and the paper's, in words.
    paper
        The paper's value, where it gives one.
    large_enough
        False where the claim concerns a size that this run did not reach: it stays undecided.
    """
    bounded = np.isfinite(above).any() or np.isfinite(below).any()
    if expected is not None and tolerance is not None and not bounded:
        above, below = np.subtract(expected, tolerance), np.add(expected, tolerance)
    elif expected is not None or tolerance is not None or not bounded:
        raise ValueError("give either expected and tolerance, or above, below or both")
    verdict, (value, sigma, low, high) = judge(ours, error, above, below)
    record: dict[str, Any] = {
        "figure": figure,
        "claim": claim,
        "verdict": verdict if large_enough else UNDECIDED,
        "ours": value,
        "error": sigma,
        "low": low,
        "high": high,
        "points": np.broadcast(ours, error, above, below).size,
        "size": size,
        "paper": None if paper is None else output.number(paper, digits=6),
        "paper_size": paper_size,
    }
    which = f" (the least favourable of {record['points']})" if record["points"] > 1 else ""
    facts = [f"Ours: {output.number(value, sigma, digits=4)}{which}; {size}."]
    facts.append(f"The claim needs {needed(low, high)}.")
    if theirs := [text for text in (record["paper"], paper_size) if text]:
        facts.append(f"The paper: {'; '.join(theirs)}.")
    _show(record["verdict"], f"{claim}\n>\n> {' '.join(facts)}", check=stored.encode(record))


def badge(verdict: str) -> str:
    """The verdict as coloured HTML."""
    return f'<span class="verdict {verdict.split()[0]}">{verdict.capitalize()}</span>'


def _show(verdict: str, text: str, **record: Any) -> None:
    output.markdown(f"> {badge(verdict)} {text}", sisnet=record)


def compare(
    results: Results, what: str, pick: Callable[[Run], tuple[ArrayLike, ArrayLike]]
) -> None:
    """Stop the build if the live run contradicts the stored one.

    `pick` returns (values, standard errors) from a run: a quantity, `what` in words, that does
    not depend on the size. Without a stored run there is nothing to do.
    """
    if results.stored is None:
        return
    from scipy.special import ndtri

    (a, a_error), (b, b_error) = pick(results.live), pick(results.stored)
    if np.shape(a) != np.shape(b):
        raise BookError(f"{what}: the live run has shape {np.shape(a)}, the stored {np.shape(b)}")
    gap = np.abs(np.subtract(a, b))
    with np.errstate(divide="ignore", invalid="ignore"):
        worst = float(np.max(np.where(gap == 0, 0, gap / np.hypot(a_error, b_error))))
    limit = -ndtri(FALSE_ALARM / 2 / gap.size)
    text = f"{what}: the live and stored runs are at most {worst:.1f} standard errors apart"
    if not worst <= limit:
        raise BookError(f"{text.replace('at most ', '')}, where chance explains {limit:.1f}")
    _show("consistent", f"{text}.", comparison={"what": what, "errors_apart": worst})
