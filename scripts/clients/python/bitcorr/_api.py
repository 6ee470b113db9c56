"""The functions that users call."""

from __future__ import annotations

import json
import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ._names import decode, encode
from ._program import InputError, run
from ._request import Request, is_single


@contextmanager
def _new_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="bitcorr-") as folder:
        yield Path(folder)


def _own_labels(request: Request, names: list[str]) -> list[Any]:
    """The user's labels, which need not be strings, in place of the program's names for them."""
    if request.names is not None and len(request.names) == len(names):
        return request.names
    own = {encode(label): label for label in request.columns}
    return [own.get(name, decode(name)) for name in names]


def _draw(options: dict[str, Any], names: Any = None) -> pd.DataFrame:
    """Rows are held as int32, since sums and products of smaller integers overflow unseen."""
    seed = secrets.randbits(53) if options["seed"] is None else options["seed"]
    design, count = options.get("design"), options["rows"]
    as_text = design is not None and is_single(design)
    with _new_folder() as folder:
        output = folder / ("rows.csv" if as_text else "rows.npy")
        request = Request(folder, {**options, "seed": seed, "output": output}, names)
        report = run("sample", request.arguments(), folder)
        rows = pd.read_csv(output) if as_text else pd.DataFrame(np.load(output).astype(np.int32))
    if design is None:
        rows.columns = _own_labels(request, report.pop("names"))
    elif not as_text:
        labels = ["y"] if count is None else [f"y{k + 1}" for k in range(rows.shape[1])]
        rows = _beside(pd.DataFrame(design), rows, labels)
    rows.attrs.update(seed=seed, report=report)
    return rows


def _beside(frame: pd.DataFrame, new: pd.DataFrame, labels: list[str]) -> pd.DataFrame:
    taken = [label for label in labels if label in frame.columns]
    if taken:
        raise InputError(f"the frame has a column {taken[0]} already; rename it, or leave it out")
    return pd.concat([frame, new.set_axis(labels, axis=1).set_axis(frame.index, axis=0)], axis=1)


@dataclass(frozen=True)
class Model:
    """A fitted model, which draws again without refitting. It can be pickled.

    Attributes:
        names: Its variables.
        report: How near it came to its target, as ``bitcorr fit --json`` gives that.
    """

    names: list[Any]
    report: dict[str, Any] = field(repr=False)
    _file: bytes = field(repr=False)

    def sample(self, n: int, *, seed: int | None = None, **options: Any) -> pd.DataFrame:
        """Draw ``n`` rows. The options are those of ``bitcorr sample``, such as ``given``."""
        with _new_folder() as folder:
            (folder / "model").write_bytes(self._file)
            options.update(model=folder / "model", rows=n, seed=seed)
            return _draw(options, self.names)

    def replicates(self, count: int, n: int, *, seed: int | None = None) -> list[pd.DataFrame]:
        """Draw ``count`` independent samples of ``n`` rows, in one run of the program."""
        rows = self.sample(count * n, seed=seed)
        rows.attrs.clear()
        return [rows.iloc[k * n : (k + 1) * n].reset_index(drop=True) for k in range(count)]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a model file, which the program and ``load`` both read. It appears whole."""
        destination = Path(path).resolve()
        with tempfile.TemporaryDirectory(prefix=".bitcorr-", dir=destination.parent) as folder:
            (Path(folder) / "model").write_bytes(self._file)
            os.replace(Path(folder) / "model", destination)


def sample(
    n: int | None = None,
    mean: Any = None,
    corr: Any = None,
    seed: int | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Fit a target and draw ``n`` rows: the same rows as ``bitcorr sample`` gives for that seed.

    Args:
        n: The number of rows; with ``design``, of replicates.
        mean: One number, a list, a dict or Series by name, or a file's path.
        corr: One number, a structure such as ``"ar1:0.5"``, a matrix, or a file's path.
        seed: By default a fresh one, which is kept in the result's ``attrs``.
        **options: The command's others, such as ``data``, ``design``, ``model`` and ``family``.

    Raises:
        ImpossibleError: No distribution has the target.
        MissedError: The model misses it, and ``approximate`` is not set.
        InputError: The input or an option is wrong.
    """
    options.update(mean=mean, corr=corr)
    model = options.get("model")
    if isinstance(model, Model):
        del options["model"]
        return model.sample(n or 0, seed=seed, **options)
    return _draw({**options, "rows": n, "seed": seed})


def check(mean: Any = None, corr: Any = None, **options: Any) -> dict[str, Any]:
    """Say whether any distribution has a target, which is given as for ``sample``.

    Returns:
        The JSON of ``bitcorr check``. Its ``verdict`` is ``"feasible"``, ``"infeasible"`` or
        ``"unknown"``, and none of these is an error.
    """
    with _new_folder() as folder:
        request = Request(folder, {**options, "mean": mean, "corr": corr})
        return run("check", request.arguments(), folder)


def fit(mean: Any = None, corr: Any = None, **options: Any) -> Model:
    """Fit a model to a target. The arguments and the errors are those of ``sample``."""
    if options.get("design") is not None:
        raise InputError("a design has no model to keep; sample(n, design=…) gives n replicates")
    with _new_folder() as folder:
        options.update(mean=mean, corr=corr, output=folder / "model")
        request = Request(folder, options)
        report = run("fit", request.arguments(), folder)
        content = (folder / "model").read_bytes()
    return Model(_own_labels(request, report.pop("names")), report, content)


def load(path: str | os.PathLike[str]) -> Model:
    """Open a model file."""
    content = Path(path).read_bytes()
    try:
        document = json.loads(content)
        return Model(
            [decode(name) for name in document["names"]], document.get("report", {}), content
        )
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{path} is not a model file; Model.save writes one") from None


def extend(
    data: pd.DataFrame,
    mean: float,
    corr: Any,
    name: str = "y",
    seed: int | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Add a yes/no column with this mean, and these correlations with the frame's own columns.

    Args:
        data: A frame with any mix of numeric and yes/no columns. It is not changed.
        mean: The new column's.
        corr: A dict by column, or one number for all of them.
        name: The new column's.
        seed: By default a fresh one, which is kept in the result's ``attrs``.
        **options: The others of ``bitcorr extend``.
    """
    seed = secrets.randbits(53) if seed is None else seed
    frame = pd.DataFrame(data)
    with _new_folder() as folder:
        options.update(data=frame, mean=mean, corr=corr, seed=seed, output=folder / "rows.csv")
        report = run("extend", Request(folder, options).arguments(), folder)
        column = pd.read_csv(folder / "rows.csv", usecols=[frame.shape[1]], dtype=np.int32)
    rows = _beside(frame, column, [name])
    rows.attrs.update(seed=seed, report=report)
    return rows
