"""Parameter studies: what they run, and what they make of the runs."""

import math
import threading

import numpy as np
import pytest

from sched_core import InputError
from sched_core.charts.experiments import main_effects_chart
from sched_core.experiments import Instance, generate
from sched_core.experiments.effects import Effects, whole_rounds
from sched_core.experiments.runner import run_trials
from sched_core.experiments.significance import CLEAR, NO_DIFFERENCE, SAME, TOO_FEW
from sched_core.experiments.study import PRESETS, Factor, Study
from sched_core.experiments.trials import Contender, plan_trials
from sched_core.methods.registry import METHODS, PUBLISHED, find_method
from tests.experiments.made_up import run, table

STUDY = Study.parse("SH/GA/NEH:stall=4", ["population", "crossover=0.5,0.85,1", "mutation"])


def effects_of(makespan, seeds=4, study=STUDY):
    """`makespan` gets a row of the array."""
    rows = list(zip(study.variants, study.rows, strict=True))
    runs = [run("one", name, seed, makespan(*row)) for seed in range(seeds) for name, row in rows]
    return Effects(study, table(runs))


def test_a_variant_has_the_fixed_parameters_and_its_rows_levels():
    assert STUDY.variants[0] == "SH/GA/NEH:population=10,crossover=0.5,mutation=0.1,stall=4"
    paired = Study.parse("hga", ["Crossover-share / mutation_share = 0.7/0.1, 0.8/0.05"])
    assert paired.variants == ["HGA", "HGA:crossover_share=0.8,mutation_share=0.05"]


def test_every_parameter_has_usual_levels_around_its_default():
    for method in map(find_method, (*METHODS, *PUBLISHED, "Fixed/Equal/NEH")):
        for parameter in method.parameters:
            factor = Factor.parse(parameter.name, method)
            assert (parameter.default,) in factor.values
            assert Factor.parse(f"{factor.name}={','.join(factor.levels)}", method) == factor


@pytest.mark.parametrize(
    ("name", "array", "problems", "chosen"),
    [
        ("lot-streaming", "L9", 7, ["1000", "10", "0.95", "25"]),
        ("blocking", "L18", 18, ["0.7/0.1", "swap", "0.01", "300", "one_point"]),
        ("batches", "L16", 1, ["100000", "15", "0.4"]),
    ],
)
def test_a_preset_is_its_papers_study(name, array, problems, chosen):
    preset = PRESETS[name]
    study = Study.parse(preset.method, preset.factors)
    assert (study.array, len(preset.design.cells) * preset.design.draws) == (array, problems)
    assert [factor.level_in(study.base.settings) for factor in study.factors] == chosen
    assert all(level in f.levels for level, f in zip(chosen, study.factors, strict=True))


@pytest.mark.parametrize(
    ("method", "factors", "words"),
    [
        ("HGA", [], "no factor to vary"),
        ("SH/Equal/NEH", [], "no parameters to study"),
        ("HGA", ["populaton=2,3", "bias=1,2"], '(?s)mean "population".*bias cannot be "2"'),
        ("HGA", ["bias=0.5"], "bias has 1 level"),
        ("HGA:bias=0.6", ["bias"], "bias is both fixed and varied"),
        ("SH/GA/NEH: Stall =15", ["stall=5,15"], "stall is both fixed and varied"),
        ("HGA:bias=0.6", ["enhancement/bias=0/0,1/1"], "bias is both fixed and varied"),
        ("HGA", ["bias="], "bias has 0 levels"),
        ("HGA", ["bias=0,5;0,7"], 'bias cannot be "5;0"'),
        ("HGA", ["bias=0.5,.50"], 'the level "0.5" 2 times'),
        ("HGA", ["bias/enhancement=0.5/0.1,0.6"], "needs 2 values"),
        ("HGA", ["bias", "enhancement/bias=0/0,1/1"], "bias is varied 2 times"),
        ("HGA", [f"population={','.join(map(str, range(2, 23)))}"], "21 levels"),
    ],
)
def test_a_wrong_study_is_refused_with_the_reason(method, factors, words):
    with pytest.raises(InputError, match=words):
        Study.parse(method, factors)


def test_effects_that_add_up_are_recovered_and_their_best_combined():
    effects = effects_of(lambda a, b, c: 1000 + (60, 0, 30)[a] + (20, 10, 0)[b])
    assert list(effects.levels["RPD"]) == pytest.approx([7, 1, 4, 5, 4, 3, 4, 4, 4])
    assert effects.variants["S/N"][0] == pytest.approx(-10 * math.log10(1.08**2))
    assert list(effects.factors["share"]) == pytest.approx([0.9, 0.1, 0], abs=1e-3)
    assert list(effects.factors["verdict"]) == [CLEAR, CLEAR, SAME]
    assert list(effects.factors["best level"]) == ["20", "1", ""]
    assert effects.conclusion() == (
        "The level clearly matters for “population” and “crossover”. All levels of “mutation” gave "
        "the same results. The levels that did best: “SH/GA/NEH:crossover=1.0,stall=4”."
    )


def test_of_two_levels_with_one_mean_the_steadier_has_the_better_ratio():
    swings = iter([100, 110, 120, 110])
    study = Study.parse("HGA", ["bias=0.7,0.9"])
    effects = effects_of(lambda _: next(swings), 2, study)
    assert list(effects.levels["RPD"]) == pytest.approx([10, 10])
    assert Contender.parse(effects.best_variant).settings["bias"] == 0.9


@pytest.mark.parametrize(
    ("noise", "seeds", "verdict"), [(1, 4, NO_DIFFERENCE), (50, 4, TOO_FEW), (1, 1, TOO_FEW)]
)
def test_noise_is_no_effect_and_much_of_it_tells_nothing(noise, seeds, verdict):
    rng = np.random.default_rng(0)
    effects = effects_of(lambda *row: rng.normal(1000, noise), seeds)
    assert set(effects.factors["verdict"]) == {verdict}
    assert "perhaps by chance" in effects.conclusion()


def test_equal_runs_have_no_best_level():
    effects = effects_of(lambda *row: 60)
    assert effects.best_variant == STUDY.base.label
    assert effects.conclusion().endswith("gave the same results.")


def test_the_plot_has_a_line_for_each_factor_and_rings_its_best_level():
    effects = effects_of(lambda a, b, c: 1000 + 50 * a - 10 * b)
    *lines, rings = main_effects_chart(effects, "RPD").data
    assert [line.name for line in lines] == ["population", "crossover", "mutation"]
    assert [y for line in lines for y in line.y] == list(effects.levels["RPD"])
    assert rings.x == (lines[0].x[0], lines[1].x[2])


def test_a_stopped_study_counts_whole_rounds_and_goes_on(tmp_path):
    study, stop = Study.parse("Fixed/Equal/NEH", ["blocks=1,2,3"]), threading.Event()
    trials = plan_trials([Instance("one", generate("blocks", demand=4))], study.variants, seeds=2)
    runs = run_trials(trials, tmp_path, progress=lambda n, _: n == 4 and stop.set(), stop=stop)
    assert (len(runs), list(whole_rounds(study, table(runs))["seed"])) == (4, [0, 0, 0])
    counts = []
    run_trials(trials, tmp_path, progress=lambda n, _: counts.append(n), stop=threading.Event())
    assert counts == [4, 5, 6]


def test_a_preset_does_not_vary_what_is_fixed():
    method = "BatchGA:population=8"
    study = Study.parse(method, PRESETS["batches"].factors_with(method, []))
    assert [factor.name for factor in study.factors] == ["generations", "mutation"]
