"""How checkpoints of format 1 named a job and cut it into pieces. Frozen: it knows no class of the package.

The manifest held digests of the private classes of that release, which are rebuilt here as dicts. That of the
settings covers the list of pieces, and so the number of runs, which is stored nowhere and must be guessed. Piece N held
its arrays and an ``owner``, a digest of the manifest's job and N.
"""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from pyhypersis._base._digest import digest, hashed

Plain = dict[str, Any]
Lanes = list[tuple[int, list[int]]]  # an initial condition and some models, whose runs were cut alike

_PATIENCE = 10_000_000  # pieces that are digested in guessing, which takes a few seconds
_ARRAYS = {
    "simulate": ["n_infected", "extinction", "states", "census", "memberships", "events", "infections"],
    "quasistationary": ["records", "events", "numbers", "spent", "activity"],
    "sweep": ["records", "events"],
}


def identity(description: Plain) -> Plain:
    """All of the manifest's job but the settings and the stream."""
    graph = description["hypergraph"]
    structure = [graph["n_nodes"], np.asarray(graph["offsets"], np.int64), np.asarray(graph["members"], np.int32)]
    orders = np.unique(np.diff(structure[1])) - 1
    models = [_rates(*each, orders) for each in zip(description["models"], description["silent"], strict=True)]
    return {
        "hypergraph": digest(structure if graph.get("weights") is None else [structure, graph["weights"]]),
        "model": digest(models[0] if description["settings"]["call"] == "simulate" else models),
        "seed": description["seed"],
    }


def find_cut(job: Plain, description: Plain, runs: int, sample: tuple[int, int] | None) -> Plain | None:
    """How the manifest's `job` was cut, or None if it had other settings. `sample` is a piece: its number and runs."""
    settings = description["settings"]
    call, n_members = settings["call"], len(description["hypergraph"]["members"])
    if call not in _ARRAYS or not _is_known(settings):
        return None
    choices = [False, True] if call == "sweep" and settings.get("coupled") is None else [bool(settings.get("coupled"))]
    ways = [(coupled, _lanes(description, coupled)) for coupled in choices]
    for guessing in (False, True):
        for coupled, lanes in ways:
            shape, spent, head = (len(lanes), n_members, 2**20 if call == "simulate" else 64), 0, None
            for guess in _guesses(runs, shape, sample) if guessing else [runs]:
                step = int(_step(guess, *shape))
                if head is None or description["models"][0].get("rewiring"):
                    head = hashed(hashlib.sha256(b"[2"), _settings(description, coupled, guess))
                state = head.copy()
                state.update(_pieces(call, lanes, guess, step))
                if state.hexdigest()[:32] == job["settings"]:
                    return {"job": job, "runs": guess, "step": step, "lanes": lanes, "arrays": _ARRAYS[call]}
                if (spent := spent + len(lanes) * guess // step + 100) > _PATIENCE:
                    break
    return None


def header(cut: Plain, number: int, owner: str) -> Plain | None:
    """What a piece of format 2 says of itself; None for a piece of another job."""
    if owner != digest([sorted(cut["job"].items()), number]):
        return None
    lane, part = divmod(number, -(-cut["runs"] // cut["step"]))
    (start, models), first = cut["lanes"][lane], part * cut["step"]
    held = {"start": start, "models": models, "runs": [first, min(first + cut["step"], cut["runs"])]}
    return held | {"stream": cut["job"]["stream"], "arrays": cut["arrays"]}


def _is_known(settings: Plain) -> bool:
    """What later releases add is not in the digests below, and must not pass unseen."""
    known = {"call", "initial", "algorithm", "times", "record_states", "reactivate", "record_infections", "t_relax"}
    known |= {"t_average", "method", "n_states", "activity", "coupled", "continuation"}
    return _given(settings) <= known and all(_given(each) <= {"I"} for each in settings["initial"])


def _given(entries: Plain) -> set[str]:
    return {name for name, value in entries.items() if value is not None}


def _rates(model: Plain, silent: dict[int, tuple[float, int]], orders: Any) -> Plain | None:
    """The fields of `Rates`; None for a model that format 1 could not hold."""
    recovered = "R" if "R" in model["compartments"] else "S"
    arrows = {(each["source"], each["target"], "steps" in each): each for each in model["transitions"]}
    wanted = [("S", "I", True), ("I", recovered, True), ("I", recovered, False), ("R", "S", False)]
    infection, healing, recovery, waning = found = [arrows.get(arrow, {}) for arrow in wanted]
    contagion = {"source", "target", "steps", "by", "among", "weighted"}
    if not (
        infection
        and _given(model) <= {"compartments", "infected", "transitions", "in_steps", "rewiring"}
        and (model["compartments"], model["infected"]) == (sorted({"S", "I", recovered}), ["I"])
        and sum(map(bool, found)) == len(model["transitions"])
        and all(_given(each) <= contagion and each["by"] == ["I"] for each in (infection, healing) if each)
        and all(healing.get(name) == infection.get(name) for name in ("among", "weighted") if healing)
        and all(_given(each) <= {"source", "target", "rate"} for each in (recovery, waning))
    ):
        return None

    faced, counts, rates = infection["steps"]
    by_node, moves = infection["among"] == "neighbours", model.get("rewiring")
    beta, theta, table = np.zeros(len(orders)), np.ones(len(orders), np.int32), None
    if by_node or moves or healing or rates[counts == 0].any() or (np.bincount(faced) > 2).any():
        rows = _dense(*infection["steps"])
        cures = _dense(*healing["steps"]) if healing else np.zeros(len(rows))
        table = {"faced": faced[counts == 0], "infection": rows, "recovery": cures} | _on(by_node=by_node)
    else:
        acting = {order: (rate, count) for order, count, rate in zip(faced, counts, rates, strict=True) if count}
        for k, order in enumerate(orders.tolist()):
            beta[k], theta[k] = acting.get(order) or silent.get(order, (0, order + 1))
    defaults = {"accuracy": 1, "scale": 1, "infected_rate": 0}
    return {
        "orders": orders,
        "beta": beta,
        "theta": theta,
        "alpha": recovery.get("rate", 0.0),
        "table": table,
        "weighted": infection.get("weighted"),
        "waning": waning.get("rate", 0.0) if recovered == "R" else None,
        "rewiring": moves and {name: value for name, value in moves.items() if value != defaults.get(name)},
        "in_steps": model.get("in_steps"),
    }


def _dense(faced: Any, counts: Any, rates: Any) -> Any:
    following = np.roll(counts, -1)
    return np.repeat(rates, np.where(following, following, faced + 1) - counts)


def _settings(description: Plain, coupled: bool, runs: int) -> Plain:
    """The other fields of `SeriesJob` or `WindowJob`."""
    given, graph = description["settings"], description["hypergraph"]
    initials = []
    for each in given["initial"]:
        named = isinstance(who := each.get("I"), np.ndarray)
        initials.append({"nodes": np.asarray(who if named else [], np.int32)} | _on(n_random=not named and who))
    if given["call"] == "simulate":
        states, kept = bool(given.get("record_states")), 0
        if description["models"][0].get("rewiring"):
            kept = runs if states else min(runs, max(2**28 // (4 * len(graph["members"])), 1))
        always = {"initial": initials[0], "times": given["times"], "record_states": states}
        flags = _on(reactivate=given.get("reactivate"), record_infections=given.get("record_infections"))
        return {"algorithm": given["algorithm"]} | always | flags | _on(graphs_kept=kept)
    window = {name: given.get(name) for name in ("t_relax", "t_average", "method")}
    window["n_states"] = given.get("n_states") or min(max(400_000_000 // graph["n_nodes"], 100), 4000)
    flags = _on(coupled=coupled, detail=given["call"] == "quasistationary", by_node=given.get("activity"))
    return {"algorithm": given["algorithm"], "initials": initials, "window": sorted(window.items())} | flags


def _on(**fields: Any) -> Plain:
    """Fields at their default were left out."""
    return {name: value for name, value in fields.items() if value}


def _lanes(description: Plain, coupled: bool) -> Lanes:
    models, settings = description["models"], description["settings"]
    groups = [list(range(len(models)))] if settings.get("continuation") else [[k] for k in range(len(models))]
    if coupled:  # from the mildest model to the most contagious, in groups that fit in one run
        heights, alphas = [], []
        for model in models:
            faced, counts, rates = model["transitions"][0]["steps"]
            rises = zip(faced.tolist(), counts.tolist(), np.diff(rates, prepend=0).tolist(), strict=True)
            heights.append({(order, count): rise for order, count, rise in rises if count})
            alphas.append(sum(each.get("rate", 0) for each in model["transitions"]))
        places = sorted(set().union(*heights))
        totals = np.array([[each.get(place, 0.0) for place in places] for each in heights]).sum(1)
        order = np.lexsort([-np.array(alphas), totals])
        groups = [part.tolist() for part in np.array_split(order, -(-len(order) // 126))]
    return [(start, group) for start in range(len(settings["initial"])) for group in groups]


def _step(runs: Any, n_lanes: int, n_members: int, longest: int) -> Any:
    """The runs in a piece."""
    wanted = np.clip(runs * float(n_lanes * n_members) // 10_000, 64, 4096).astype(np.int64)
    return np.minimum(-(-runs * n_lanes // wanted), longest)


def _guesses(runs: int, shape: tuple[int, int, int], sample: tuple[int, int] | None) -> Iterator[int]:
    """The numbers of runs that give the sample its length: round ones first, and first those that `runs` extends."""
    totals = np.arange(1, min(max(runs, 2**17), 2**23) + 1)
    if sample:
        number, length = sample
        step = _step(totals, *shape)
        lane, part = np.divmod(number, -(-totals // step))
        totals = totals[(lane < shape[0]) & (np.minimum(step, totals - part * step) == length)]
    digits = totals.copy()
    for _ in range(6):
        digits[digits % 10 == 0] //= 10
    return map(int, totals[np.lexsort([digits, totals > runs])])


def _pieces(call: str, lanes: Lanes, runs: int, step: int) -> bytes:
    """What `hashed` would make of the list of ranges, or of `Task`s, but fast enough to guess with."""
    parts = [f"range({first}, {first + step})," for first in range(0, runs - step, step)]
    parts.append(f"range({len(parts) * step}, {runs}),")
    text = [f"[{len(lanes) * len(parts)}"]
    for start, models in lanes:
        before = f"[3[2'models',[{len(models)}{','.join(map(str, models))},[2'runs'," * (call != "simulate")
        after = f"[2'start',{start}," * (call != "simulate")
        text += [before, (after + before).join(parts), after]
    return "".join(text).encode()
