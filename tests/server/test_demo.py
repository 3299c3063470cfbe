import subprocess
import sys
from pathlib import Path


def test_the_demo_shows_each_feature_and_runs_the_assembly():
    demo = Path(__file__).resolve().parents[2] / "examples" / "demo.py"
    shown = subprocess.run([sys.executable, demo], check=True, capture_output=True, text=True).stdout
    assert "expected `Box*`, found `Box`" in shown
    assert "offset 8, size 8 bytes" in shown
    assert "shapes.cix:13" in shown
    assert shown.count("it prints: 2 8 32 112") == 2
