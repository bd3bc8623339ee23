#!/usr/bin/env python3
"""Measures the tables of docs/performance.md again, and writes them into that page. Run nothing else meanwhile."""

import argparse
import re
from pathlib import Path

import contacts
import critical_seeds
import doubts
import engines
import features
import in_time
import lifetimes
import loading
import memory
import peers
import processes
import scaling
import second_thread
import slow_paths
import start_up
import sweeps
import versus

PAGE = Path(__file__).resolve().parents[1] / "docs" / "performance.md"
TABLES = {
    "hypersis": peers.hypersis_table,
    "other-jobs": peers.other_jobs_table,
    "peers": peers.peers_table,
    "algorithms": engines.cpu_table,
    "auto": engines.auto_table,
    "processes": processes.table,
    "outbreaks": processes.outbreaks_table,
    "sweeps": sweeps.table,
    "critical-seed": critical_seeds.table,
    "lifetimes": lifetimes.table,
    "time": in_time.table,
    "start-up": start_up.table,
    "start-of-run": start_up.runs_table,
    "slow-paths": slow_paths.table,
    "scaling": scaling.table,
    "second-thread": second_thread.table,
    "memory": memory.models_table,
    "log": memory.log_table,
    "features": features.ratios_table,
    "loading": loading.table,
    "contacts": contacts.table,
    "doubts": doubts.table,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"{', '.join(TABLES)} (default: all)")
    names = parser.parse_args().tables or list(TABLES)
    if unknown := set(names) - set(TABLES):
        parser.error(f"no such table: {', '.join(unknown)}")
    versus.CACHE.mkdir(exist_ok=True)
    for name in names:
        table = TABLES[name]()
        print(table, end="\n\n", flush=True)
        page, found = re.subn(rf"(<!-- table: {name} -->\n)(\|.*\n)*", rf"\g<1>{table}\n", PAGE.read_text())
        if found != 1:
            raise SystemExit(f"{PAGE} has no single place for the table {name}")
        PAGE.write_text(page)


if __name__ == "__main__":
    main()
