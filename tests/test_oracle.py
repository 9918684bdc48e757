"""The oracle still gives the reference data, and a published price."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from cases import of_set


def test_cases_can_be_added(tmp_path):
    stored = of_set("listed")[0]
    # Haug, Haug and Lewis (2003), Table 3.
    published = {"id": "hhl", "kind": "call", "spot": 100, "strike": 100, "maturity": 1, "rate": 0.06, "vol": 0.3}
    cases = f"{json.dumps(stored | {'price': 0})}\n{json.dumps(published | {'cash': [[0.5, 7]]})}\n"
    script = Path(__file__).with_name("oracle") / "regenerate.py"
    subprocess.run([sys.executable, script, tmp_path / "new.jsonl", "--add"], input=cases, text=True, check=True)
    again, added = map(json.loads, (tmp_path / "new.jsonl").read_text().splitlines())
    assert again["price"] == pytest.approx(stored["price"], abs=2 * stored["price_tol"])
    assert added["price"] == pytest.approx(11.6564, abs=1e-4)
