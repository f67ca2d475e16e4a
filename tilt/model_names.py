"""The names of the eight built-in models, and which theorem answers for each."""

from tiltdrain.tilt.errors import InputError

DUAL = "dual-"
MODEL_NAMES = tuple(prefix + base for prefix in ("", DUAL) for base in ("FT", "S1", "FT_I", "S1_I"))


def canonical_model(name: str) -> str:
    """The usual spelling of a model's name, which may come in any letter case."""
    for known in MODEL_NAMES:
        if isinstance(name, str) and name.strip().lower() == known.lower():
            return known
    raise InputError(f"unknown model {name!r:.60}; use FT, S1, FT_I or S1_I, with dual- in front for the dual")


def dual_name(model: str) -> str:
    name = canonical_model(model)
    return name.removeprefix(DUAL) if name.startswith(DUAL) else DUAL + name


def draining_model(model: str, fill: bool) -> str:
    """The model in which draining is this task: to fill with particles is to drain the bubbles, which move dually."""
    return dual_name(model) if fill else canonical_model(model)


def acts_like_full_tilt(model: str, fill: bool) -> bool:
    """Whether the task has the answer of full-tilt draining. If not, a sink in each region is enough.

    A lone particle slides to the end of its segment in every model but S1 and S1_I, where it can walk anywhere.
    """
    return draining_model(model, fill) not in ("S1", "S1_I")
