"""What a parameter study found: each variant's results, and each factor's main effect."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sched_core.experiments.significance import (
    CLEAR,
    NEGLIGIBLE,
    NO_DIFFERENCE,
    SAME,
    TIE,
    TOO_FEW,
    holm,
    repeated_measures,
    sample_unit,
    verdict,
)
from sched_core.experiments.study import Factor, Study
from sched_core.model.words import listed

_SENTENCES = {
    CLEAR: "The level clearly matters for {}.",
    NO_DIFFERENCE: f"The level makes no difference above {NEGLIGIBLE:g}% for {{}}.",
    SAME: "All levels of {} gave the same results.",
    TOO_FEW: "There are too few runs to tell for {}: add {unit}s.",
}


def signal_to_noise(rpd: pd.Series) -> float:
    """Taguchi's ratio for "smaller is better", in dB, of each run's value over the best found.

    Unlike RPD itself, that quotient is never 0, so the ratio is finite. At best it is 0.
    """
    return 0.0 - 10 * math.log10(((1 + rpd / 100) ** 2).mean())


def whole_rounds(study: Study, runs: pd.DataFrame) -> pd.DataFrame:
    """The runs of those problems and seeds on which every variant has run."""
    finished = runs.groupby(["instance", "seed"])["method"].transform("nunique")
    return runs[finished == len(set(study.variants))]


@dataclass(frozen=True, eq=False)
class Effects:
    """`runs` is a comparison of the study's variants, in whole rounds."""

    study: Study
    runs: pd.DataFrame

    @cached_property
    def variants(self) -> pd.DataFrame:
        """A row for each row of the array."""
        own = self.runs.groupby("method")
        means = own[["RPD", "seconds"]].mean().assign(**{"S/N": own["RPD"].agg(signal_to_noise)})
        results = means.loc[self.study.variants, ["S/N", "RPD", "seconds"]].reset_index()
        return pd.concat((level_table(self.study), results), axis=1)

    @cached_property
    def levels(self) -> pd.DataFrame:
        """For each level of each factor, the means of its variants.

        "RPD ci95" is half a 95% interval, without what all levels share on a problem or seed.
        """
        tables = []
        for factor in self.study.factors:
            means = self.variants.groupby(factor.name)[["S/N", "RPD", "seconds"]].mean()
            table = means.loc[factor.levels].rename_axis("level").reset_index()
            table.insert(0, "factor", factor.name)
            table.insert(4, "RPD ci95", self._tests[factor][1])
            tables.append(table)
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def factors(self) -> pd.DataFrame:
        """For each factor, its best level by S/N, how much it explains, and whether it matters."""
        p_values = holm([p for p, _ in self._tests.values()])
        return pd.DataFrame(map(self._effect, self.study.factors, p_values))

    @cached_property
    def best_variant(self) -> str:
        """The best level of every factor together, which the array need not have run."""
        best = zip(self.study.factors, self.factors["best level"], strict=True)
        return self.study.variant([f.levels.index(level) if level else None for f, level in best])

    def conclusion(self) -> str:
        sentences, verdicts = [], self.factors["verdict"]
        for kind, sentence in _SENTENCES.items():
            if names := [f"“{name}”" for name in self.factors["factor"][verdicts == kind]]:
                sentences.append(sentence.format(listed(names), unit=self._unit))
        if self.factors["best level"].any():
            doubt = "" if (verdicts == CLEAR).any() else ", perhaps by chance"
            sentences.append(f"The levels that did best{doubt}: “{self.best_variant}”.")
        return " ".join(sentences)

    @property
    def _unit(self) -> str:
        return "seed" if sample_unit(self.runs) == "seed" else "problem"

    @cached_property
    def _tests(self) -> dict[Factor, tuple[float, float]]:
        """Each factor's p and margin, from its levels' mean RPD on each problem or seed."""
        means = self.runs.pivot_table("RPD", "method", sample_unit(self.runs))
        rows = means.loc[self.study.variants].reset_index(drop=True)
        return {
            factor: repeated_measures(rows.groupby(self.variants[factor.name]).mean().to_numpy().T)
            for factor in self.study.factors
        }

    def _effect(self, factor: Factor, p: float) -> dict[str, Any]:
        own, ratios = self.levels[self.levels["factor"] == factor.name], self.variants["S/N"]
        explained = ratios.groupby(self.variants[factor.name]).transform("mean")
        best = list(own["level"][own["S/N"] >= own["S/N"].max() - TIE])
        default = factor.level_in(self.study.base.settings)
        spread, margin = float(np.ptp(own["RPD"])), math.sqrt(2) * self._tests[factor][1]
        found = verdict(p, spread, margin)
        return {
            "factor": factor.name,
            "best level": "" if found == SAME else default if default in best else best[0],
            "default": default,
            "S/N range": float(np.ptp(own["S/N"])),
            "share": explained.var() / ratios.var() if ratios.std() > TIE else math.nan,
            "RPD range": spread,
            "p": p,
            "verdict": found,
        }


def level_table(study: Study) -> pd.DataFrame:
    """The array with its levels by name: a column for each factor."""
    columns = zip(study.factors, zip(*study.rows, strict=True), strict=True)
    return pd.DataFrame({f.name: [f.levels[level] for level in levels] for f, levels in columns})
