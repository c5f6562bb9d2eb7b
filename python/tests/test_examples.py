import re
import runpy
from pathlib import Path

ROOT = Path(__file__).parents[2]


def output_of(example, capsys):
    runpy.run_path(str(ROOT / "python/examples" / example), run_name="__main__")
    return capsys.readouterr().out


def test_more_aversion_buys_less_risk(capsys):
    risks = re.findall(r"optimal, .* risk (\S+)%", output_of("portfolio.py", capsys))
    low, middle, high = map(float, risks)
    assert low > middle > high


def test_the_cart_is_parked(capsys):
    assert "is 0.000 m from" in output_of("control_loop.py", capsys)


def test_the_controllers_weights_are_learned(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    pairs = re.findall(r"(\d\.\d+) +(\d+\.\d+)", output_of("learn_controller.py", capsys))
    assert len(pairs) == 4
    assert all(abs(float(learned) / float(true) - 1) < 0.1 for true, learned in pairs)
    assert (tmp_path / "learn_controller.png").exists()


def test_the_manual(run_manual):
    assert "these constraints cannot all hold" in run_manual("python.md")


def test_the_page_on_derivatives(run_manual):
    assert run_manual("derivatives.md").splitlines()[0] == "[0.5 0.5]"


def test_the_example_of_a_cone(run_manual):
    assert abs(float(run_manual("cones.md").strip("[]\n")) - 1) < 1e-5


def test_the_tutorial(run_manual):
    assert run_manual("tutorial.md").splitlines() == ["3520.0 8.0 80.0", "18.0", "3700.0"]
