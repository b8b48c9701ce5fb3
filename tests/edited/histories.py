"""Makes the history of one project from a seed, and plays it as it goes."""

import random
import shutil
from dataclasses import dataclass, field, replace

from edited.comparison import Comparison, FaultError
from edited.project_edits import edit_project
from edited.projects import changes_between, new_project
from edited.steps import TEXT, Setup, Step
from edited.world import new_world

ENTRIES = {"file": 76, "function": 14, "path flake": 8, "git flake": 2}
_MEMBERS = ("one", "two", "three", "still")
_STEPS = 30


@dataclass
class History:
    """Each of the `states` is a project, and the step that leads to it, without its changes."""

    setup: Setup
    states: list[tuple[dict, Step]] = field(default_factory=list)
    fault: FaultError | None = None

    def steps(self):
        projects = [{}, *(project for project, _ in self.states)]
        return [
            replace(step, changes=changes_between(old, new))
            for old, (new, step) in zip(projects, self.states, strict=False)
        ]


def _new_setup(rng, entry):
    (chosen,) = rng.choices(list(ENTRIES), ENTRIES.values())
    if chosen == "git flake" and not shutil.which("git"):
        chosen = "path flake"
    entry = entry or chosen
    return Setup(
        entry,
        is_trusted=rng.random() < 0.8,
        has_hook=rng.random() < 0.2 and not entry.endswith("flake"),
        counts_calls=rng.random() < 0.04,
        time_limit=0.2 if rng.random() < 0.01 else None,
    )


def _new_step(rng, setup, is_local):
    questions = [*_MEMBERS, TEXT] if rng.random() < 0.25 else list(_MEMBERS)
    if rng.random() < 0.3:
        questions = rng.sample(questions, rng.randint(1, len(questions)))
    git, stop = (), None
    if setup.entry == "git flake" and rng.random() < 0.35:
        git = rng.choice([("add",), ("announce",), ("commit",), ("add", "commit")])
    if rng.random() < 0.15:
        stop = (
            "wait" if setup.time_limit else rng.choice(["cancel", "raise"]),
            rng.choice([0, 0, 1]),
        )
    argument = 1 if rng.random() < 0.8 else 2
    return Step(
        {}, tuple(questions), git, rng.random() > 0.03, stop, argument, is_local and not git
    )


def _next_project(rng, history, sound, used, counts):
    """Return a project, and whether all edits on the way to it are local.

    Errors are soon undone, by going back to the last `sound` project, since they hide other code.
    """
    project, is_local = history.states[-1][0], True
    if project is not sound and rng.random() < 0.6:
        project, is_local = sound, False
        edits = rng.choice([0, 1])
    elif rng.random() < 0.06:
        project, is_local, edits = rng.choice(history.states[-4:])[0], False, 0
    else:
        idle = 30 if history.setup.entry == "git flake" else 3  # Git alone may make a change.
        (edits,) = rng.choices([0, 1, 2, 3, 6], [idle, 55, 20, 14, 8])
    counts["edits"] += edits + (project is not history.states[-1][0])
    for _ in range(edits):
        project, is_this_local = edit_project(rng, history.setup, project, used)
        is_local &= is_this_local
    return project, is_local


def play_history(seed, counts, entry=None, checks_reuse=True):
    """Return the history of a seed, up to its first fault. `counts` is a `Counter` to add to."""
    rng = random.Random(seed)
    setup = _new_setup(rng, entry)
    history, old, used, fewest_failures = History(setup), {}, set(), None
    project = sound = new_project(rng, setup)
    step = Step({}, _MEMBERS, ("add", "commit") if setup.entry == "git flake" else ())
    counts[f"projects: {setup.entry}"] += 1
    with new_world() as world:
        comparison = Comparison(setup, world, counts, checks_reuse)
        for _ in range(_STEPS):
            if history.states:
                project, is_local = _next_project(rng, history, sound, used, counts)
                step = _new_step(rng, setup, is_local)
            history.states.append((project, step))
            try:
                fresh = comparison.play(replace(step, changes=changes_between(old, project)))
            except FaultError as fault:
                history.fault = fault
                break
            old = project
            counts["steps"] += 1
            if fresh is not None and set(_MEMBERS) <= set(step.questions):
                used = fresh.used()
                counts["whole steps"] += 1
                counts["whole steps without an error"] += not fresh.failures
                if fewest_failures is None or len(fresh.failures) <= fewest_failures:
                    sound, fewest_failures = project, len(fresh.failures)
    return history
