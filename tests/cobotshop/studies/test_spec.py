from pathlib import Path

import pytest

from cobotshop import InputError
from cobotshop.studies.problems import load_problems
from cobotshop.studies.runs import list_runs
from cobotshop.studies.solving import StudySolver, study
from cobotshop.studies.spec import read_spec

SMALL = '\n[[problems]]\nfiles = "small.txt"\n'


def runs_of(path, data=None):
    solver = StudySolver(guide_folders=(str(path.parent),))
    spec = read_spec(path, solver)
    return list_runs(spec, load_problems(spec, data), solver)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seads = 3" + SMALL, 'unknown key "seads". Did you mean "seeds"?'),
        ('[[methods]]\nencodng = "keys"' + SMALL, '[[methods]] 1: unknown key "encodng". Did you mean "encoding"?'),
        ('[[problems]]\nfile = "small.txt"', 'Did you mean "files"?'),
        ('[[problems]]\nfiles = ["small.txt", "absent.txt"]', 'no file matches "absent.txt"'),
        ('[[problems]]\nfiles = "probe_guide.py"', "probe_guide.py"),
        ('best_known = "absent.csv"' + SMALL, "absent.csv: there is no such file"),
        ('best_known = "small.txt"' + SMALL, "the columns file and best_known"),
        ("cobots = [0, 4]" + SMALL, 'problem "small", cobots: more cobots than places'),
        ("time = -1" + SMALL, "not a usable search time"),
        ("threads = 256" + SMALL, "usable cores"),
        ("seeds = [1, 1]" + SMALL, "listed twice"),
        ("seeds = 0" + SMALL, "not a usable number of seeds"),
        ("guides = []" + SMALL, "the list is empty"),
        ('guides = ["mind"]' + SMALL, "'mind' is unknown"),
        ('guides = ["absent:Guide"]' + SMALL, "No module named 'absent'"),
        ('guides = ["probe_guide:Probe"]' + SMALL, "missing 2 required"),
        ('guides = ["builtins:dict"]' + SMALL, "gives no guide"),
        ("[[methods]]\nguide_options = { patterns = false }" + SMALL, "module:Class"),
        ('[[methods]]\nalgorithm = "cp"\nguide = "pd"' + SMALL, "takes none"),
        ('[[methods]]\nlabel = "a"\n[[methods]]\nlabel = "a"\ntime = 1' + SMALL, 'two methods have the label "a"'),
        ('guides = ["none"]\n[[methods]]' + SMALL, "both [[methods]] and"),
        ('baseline = "memtic"' + SMALL, 'Did you mean "memetic"?'),
        ('format = "cobotshop-study/2"' + SMALL, "Upgrade cobotshop"),
        ('[[problems]]\ngenerate = "shop"\ntasks = 7', "[[problems]] 1"),
        ('[problems]\nfiles = "small.txt"', "[[problems]]"),
        (SMALL + SMALL, "listed twice"),
        ("time = 1", "no problems"),
        ("time = ", "not valid TOML"),
    ],
)
def test_a_bad_spec_is_refused_before_any_run(lab, text, message):
    with pytest.raises(InputError) as refusal:
        study(lab.spec(text), out=lab.out)
    assert message in str(refusal.value)
    assert not lab.stored()


@pytest.mark.parametrize(("text", "scheduler"), [('algorithms = ["cp"]', None), ("", "tcp://127.0.0.1:0")])
def test_a_missing_extra_is_refused(lab, monkeypatch, text, scheduler):
    monkeypatch.setattr("cobotshop.extras.find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install"):
        study(lab.spec(text + SMALL), out=lab.out, scheduler=scheduler)


def test_guides_collapse_and_runs_go_block_by_block(lab):
    text = 'algorithms = ["memetic", "ga"]\nguides = ["none", "pd"]\ncobots = [0, "20%"]\nseeds = 2'
    runs = [run.blank for run in runs_of(lab.spec(text + SMALL))]
    assert [(run.seed, run.cobots, run.cobot_count, run.method) for run in runs] == [
        (seed, *cobots, method)
        for seed in (0, 1)
        for cobots in (("0", 0), ("20%", 1))
        for method in ("memetic none", "memetic pd", "ga")
    ]


def test_a_methods_stop_rule_replaces_the_studys(lab):
    first, second = runs_of(lab.spec("iterations = 5\n[[methods]]\n[[methods]]\ntime = 3" + SMALL))
    assert (first.options["time"], first.options["iterations"]) == (None, 5)
    assert (second.options["time"], second.options["iterations"], second.blank.method) == (3, None, "memetic time=3")


def test_generated_problems_override_the_objective(lab):
    text = '[[problems]]\ngenerate = "uneven"\ntasks = 60\ncosts = true\ngenerator_seeds = [7, 8]\n'
    runs = runs_of(lab.spec(f'objective = "cost"\n{text}objective = ["makespan", "balanced"]'))
    assert [(run.blank.problem, run.blank.objective, run.blank.maximised) for run in runs] == [
        (f"uneven-60-costs-s{seed}", name, name == "balanced") for seed in (7, 8) for name in ("makespan", "balanced")
    ]
    assert len({run.key for run in runs}) == 4


def test_globs_and_best_known_start_from_the_data_folder(lab):
    data = lab.folder / "data [1]"
    for family in "ab":
        (data / family).mkdir(parents=True)
        (data / family / "x.txt").write_text((lab.folder / "small.txt").read_text())
    (data / "best.csv").write_text("\ufefffile;best_known\r\na/x.txt;18\r\nb/x.txt;19\r\n", encoding="utf-8")
    runs = runs_of(lab.spec('best_known = "best.csv"\ncobots = [0, 1]\n[[problems]]\nfiles = "*/x.txt"'), data)
    found = [(run.blank.problem, run.blank.best_known) for run in runs]
    assert found == [("a/x.txt", 18), ("a/x.txt", None), ("b/x.txt", 19), ("b/x.txt", None)]


def test_a_key_follows_content_and_options_but_not_names(lab):
    def key(text):
        (run,) = runs_of(lab.spec(text))
        return run.key

    original = key("time = 2" + SMALL)
    (lab.folder / "renamed.txt").write_text((lab.folder / "small.txt").read_text())
    assert key('[[methods]]\nlabel = "x"\nguide = "mined"\ntime = 2.0\n[[problems]]\nfiles = "renamed.txt"') == original
    assert key("time = 3" + SMALL) != original
    assert key("time = 2\nseeds = [1]" + SMALL) != original

    guided = key(lab.probes("a").read_text())
    with (lab.folder / "probe_guide.py").open("a") as file:
        file.write("STRENGTH = 2\n")
    assert key(lab.probes("a").read_text()) != guided

    Path("small.txt").write_text(Path("small.txt").read_text().replace("1 5", "1 6"))
    assert key("time = 2" + SMALL) != original
