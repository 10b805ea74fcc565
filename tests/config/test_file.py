import pytest

from covertuav import InputError
from covertuav.config.file import load_config, parse_overrides
from covertuav.sweep.definition.project import Project
from tests.projects import ROOT

STUDY = "\nstudies: {a: {}}"


@pytest.fixture
def project(tmp_path):
    def project(text, **overrides):
        (tmp_path / "c.yaml").write_text(text)
        return Project.of(load_config(tmp_path / "c.yaml", overrides))

    return project


@pytest.mark.parametrize(
    ("axis", "values"),
    [
        ("epsilon: [1e-3, 1E-2, .1]", (0.001, 0.01, 0.1)),
        ("epsilon: {start: 0.1, stop: 0.5, step: 0.1}", (0.1, 0.2, 0.3, 0.4, 0.5)),
        ("epsilon: {start: 0.1, stop: 0.4, count: 4}", (0.1, 0.2, 0.3, 0.4)),
        ("epsilon: {start: 1e-3, stop: 1, count: 4, log: true}", (0.001, 0.01, 0.1, 1)),
        ("rho_db: {start: -50, stop: -75, step: -10}", (-50, -60, -70)),
        ("period_s: [60, 60.0, 120]", (60, 120)),
        ("period_s: 60", (60,)),
        ("seed: {start: 0, stop: 2}", (0, 1, 2)),
    ],
)
def test_axes_take_the_values_a_person_would_type(project, axis, values):
    study = project(f"studies: {{a: {{sweep: {{{axis}}}}}}}").studies["a"]
    assert list(study.axes.values()) == [values]


def test_the_command_line_beats_the_study_which_beats_the_file(project):
    text = """
    scenario: {altitude_m: 50, outage: 0.1, rho_db: -70}
    studies:
      a: {scenario: {altitude_m: 80, outage: 0.2}, sweep: {epsilon: [0.1, 0.2]}}
    """
    study = project(text, outage=0.3, epsilon=0.5).studies["a"]
    assert (study.base.rho_db, study.base.altitude_m, study.base.outage) == (-70, 80, 0.3)
    assert study.axes == {"epsilon": (0.5,)}


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("scenario:\n  epsilom: 0.1", ["line 2", "scenario.epsilom", "Did you mean 'epsilon'"]),
        ("studys: {}", ["Did you mean 'studies'"]),
        ("scenario:\n  seed: 1\n  seed: 2", ["line 3", "'seed' is repeated from line 2"]),
        ("scenario: {epsilon: .nan}", ["scenario.epsilon = nan", "finite"]),
        ("scenario: {epsilon: 0}", ["scenario.epsilon = 0", "at least 1e-12 and at most 1"]),
        ("scenario: {epsilon: true}", ["must be a number"]),
        ("scenario: {epsilon: '0,03'}", ["'0,03'", "number"]),
        ("scenario:\n\tseed: 1", ["line 2", "tabs"]),
        ("scenario:\n  seed:\xa01\n  epsilon: 1", ["line 3", "no-break space"]),
        ("scenario: {layout: gone}" + STUDY, ["line 1: scenario.layout", "no layout 'gone'"]),
        ("- 1", ["key: value"]),
        ("scenario: {period_s: 100, slot_s: 7}" + STUDY, ["period_s = 100", "multiple", "98"]),
        ("scenario: {period_s: 1e6}" + STUDY, ["1,000,000 slot", "100,000"]),
        ("layouts: {x: {users: [[0, 0]]}}" + STUDY, ["layouts.x", "2 to 500 users"]),
        ("layouts: {x: {users: [[1, 2], [1, 2]]}}" + STUDY, ["layouts.x", "one spot"]),
        ("layouts: {x: {file: gone.csv}}" + STUDY, ["layouts.x", "gone.csv"]),
        (
            "layouts: {x: {random: {users: 50, side_m: 100, min_separation_m: 90}}}" + STUDY,
            ["layouts.x", "min_separation_m"],
        ),
        ("studies: {a: {sweep: {epsilon: [0.1, 2]}}}", ["sweep.epsilon[1] = 2", "at most 1"]),
        ("studies: {a: {sweep: {epsilon: []}}}", ["at least one value"]),
        ("studies: {a: {sweep: {seed: {start: 5, stop: 0}}}}", ["never gets from"]),
        ("studies: {a: {sweep: {seed: {start: 0, stop: 1e12}}}}", ["1,000,000 values"]),
        (
            "studies: {a: {sweep: {seed: {start: 0, stop: 9999}, "
            "rho_db: {start: -99, stop: 0, step: 0.01}}}}",
            ["99,010,000 points", "2,000,000"],
        ),
        ("studies: {a: {sweep: {layout: [papr]}}}", ["Did you mean 'paper'"]),
        ("studies: {a: {schemes: [pcsa]}}", ["studies.a.schemes", "Did you mean 'psca'"]),
        ("studies: {'a b; $(x)': {}}", ["letters, digits"]),
        ("studies: {../x: {}}", ["letters, digits"]),
        ("studies: {=1+1: {}}", ["letters, digits"]),
        ("studies: {store: {}}", ["collides"]),
        ("studies: {a: {}, A: {}}", ["collides with the study 'a'"]),
        ("schemes: {m: {function: 'gone.py:f'}}" + STUDY, ["schemes.m", "gone.py"]),
        ("schemes: {bm: {function: 'm.py:f'}}" + STUDY, ["built-in"]),
        ("solvers: {psca: {solver: nope}}\nstudies: {a: {schemes: psca}}", ["NOPE", "CLARABEL"]),
        ("figures: {f: {kind: paths, studies: b}}" + STUDY, ["figures.f", "no study 'b'"]),
        ("figures: {f: {kind: paths, studies: a, where: {seed: 1}}}" + STUDY, ["not sweep 'seed'"]),
        ("figures: {f: {kind: simulation, studies: a}}" + STUDY, ["simulate: true"]),
        ("studies: {a: {sweep: {seed: {start: 1, stop: 2, log: 7}}}}", ["true or false"]),
    ],
)
def test_an_error_names_the_file_the_key_and_what_is_allowed(project, text, parts):
    with pytest.raises(InputError) as refusal:
        project(text)
    for part in ["c.yaml", *parts]:
        assert part in str(refusal.value)


def test_overrides_of_one_section_add_up_and_the_last_of_one_key_wins():
    words = ["solvers={fast: {effort: 2}}", "solvers={psca: {solver: SCS}}"]
    words += ["epsilon=0.1", "scenario.epsilon=0.2", "epsilon=0.3"]
    assert parse_overrides(words) == {
        "solvers": {"fast": {"effort": 2}, "psca": {"solver": "SCS"}},
        "scenario": {"epsilon": 0.3},
    }


def test_a_figure_may_choose_among_cases_by_their_keys(project):
    cases = [{"epsilon": 0.1 if case < 12 else 0.2, "seed": case} for case in range(20)]

    def figure(where):
        figures = {"f": {"kind": "paths", "studies": "a", "where": where}}
        return project("studies:", studies={"a": {"cases": cases}}, figures=figures).figures["f"]

    assert figure({"epsilon": 0.1}).where == {"epsilon": (0.1,)}
    with pytest.raises(InputError, match="would draw 20 plans"):
        figure({"epsilon": [0.1, 0.2]})
    with pytest.raises(InputError, match="no case"):
        figure({"epsilon": 0.1, "seed": 19})


def test_aliases_cannot_expand_without_measure(project):
    levels = [f"l{n}: &l{n} [{', '.join([f'*l{n - 1}'] * 10)}]" for n in range(1, 10)]
    with pytest.raises(InputError, match="expands to more than"):
        project("\n".join(["l0: &l0 [0]", *levels]))


@pytest.mark.parametrize(
    "path", [ROOT / "config.yaml", *ROOT.glob("workflow/examples/*.yaml")], ids=lambda p: p.name
)
def test_shipped_configurations_are_valid(path):
    assert Project.of(load_config(path)).studies
