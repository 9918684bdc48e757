"""Price a file of reference cases again with the oracle, or add cases to it. Needs g++."""

import argparse
import json
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import oracle


def priced(case):
    """A published value is its source's, and stays."""
    return case if "source" in case else case | oracle.reference(case)


def main(argv=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="such as tests/data/hard.jsonl")
    parser.add_argument("--add", action="store_true", help="add the cases on standard input, and keep the others")
    flags = parser.parse_args(argv)
    old = [json.loads(line) for line in flags.file.read_text().splitlines()] if flags.file.exists() else []
    wanted = [json.loads(line) for line in sys.stdin if line.strip()] if flags.add else old
    with ProcessPoolExecutor() as pool:
        cases = {case["id"]: case for case in (*old, *pool.map(priced, wanted))}
    flags.file.write_text("".join(f"{json.dumps(case)}\n" for case in cases.values()))


if __name__ == "__main__":
    main()
