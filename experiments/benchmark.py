"""Reruns the benchmarks, and prints the tables of docs/benchmarks.md and docs/studies.md."""

import argparse
import os
import tempfile
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

from benchmarks import (
    ablation,
    accuracy,
    confidence,
    fault_trees,
    harness,
    peers,
    proofs,
    rivals,
    robust,
    scale,
    speed,
    studies,
)

PARTS = {
    part.__name__.split(".")[1]: part
    for part in (
        speed,
        peers,
        proofs,
        robust,
        confidence,
        fault_trees,
        scale,
        accuracy,
        harness,
        rivals,
        studies,
        ablation,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(PARTS)}; by default all")
    parser.add_argument("--quick", action="store_true", help="tiny budgets, to see that it runs")
    parser.add_argument("--out", type=Path, help="keep the studies here, so that they can resume")
    parser.add_argument("--trees", type=Path, help="for fault_trees: a folder of Open-PSA files")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()!r}")
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.parts or PARTS:
            own = {"trees": options.trees} if name == "fault_trees" else {}
            tables = PARTS[name].tables(options.quick, options.out or Path(scratch), **own)
            for title, header, rows in tables:
                lines = (
                    " | ".join(map(str, row)) for row in [header, ["---"] * len(header), *rows]
                )
                print(f"## {title}\n\n" + "".join(f"| {line} |\n" for line in lines), flush=True)


if __name__ == "__main__":
    main()
