"""Prints the notices of the crates that are built into hinan, for `crates.txt` beside this file.

    python3 data/notices/collect.py > data/notices/crates.txt

Where a crate offers a choice of licences, the first in `PREFERRED` is taken. Crates whose notices
differ only in their copyright lines share one copy of the text.
"""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

PREFERRED = ["MIT", "APACHE"]
NOTICE = re.compile(r"(?i)(licen[cs]e|copying|notice|copyright|unlicense)")
HOLDER = re.compile(r"(?i)\s*(#+ )?(copyright ?(\(c\)|©|\d)|©)(?!.*(\[yyyy\]|\{yyyy\}|<year>))")
TITLE = re.compile(r"(?i)[\s#=]*((the )?mit licen[cs]e( \(mit\))?)?[\s=]*")
# C libraries inside a crate, whose notices are their own.
BUNDLED = {
    "libdeflate-sys": "libdeflate/COPYING",
    "libmimalloc-sys": "c_src/mimalloc/v3/LICENSE",
    "zstd-sys": "zstd/LICENSE",
}


def cargo(*args: str) -> str:
    return subprocess.check_output(["cargo", *args, "--locked"], text=True)


def files(name: str, folder: Path, licence: str) -> list[Path]:
    found = sorted(it for it in folder.iterdir() if it.is_file() and NOTICE.match(it.name))
    if " AND " not in licence:
        choices = ([it for it in found if word in it.name.upper()] for word in PREFERRED)
        chosen = next(filter(None, choices), found)
        found = [it for it in found if it in chosen or "NOTICE" in it.name.upper()]
    return found + ([folder / BUNDLED[name]] if name in BUNDLED else [])


def main() -> None:
    tree = cargo("tree", "-e", "normal,no-proc-macro", "--target", "all", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()[1:]}
    users: dict[str, set[str]] = defaultdict(set)
    texts: dict[str, str] = {}
    for crate in json.loads(cargo("metadata", "--format-version", "1"))["packages"]:
        name, licence = crate["name"], crate["license"] or ""
        if (name, f"v{crate['version']}") not in linked:
            continue
        if "GPL" in licence and " OR " not in licence:
            sys.exit(f"{name} is under {licence}")
        found = files(name, Path(crate["manifest_path"]).parent, licence)
        authors = ", ".join(re.sub(r" ?<.*>", "", it) for it in crate["authors"]) or "its authors"
        absent = f"© {authors}\nThese crates carry no text. That of each licence is in this file."
        for text in [it.read_text(errors="replace") for it in found] or [absent]:
            lines = [line.rstrip() for line in text.splitlines()]
            holders = "".join(f"\n    {line.strip()}" for line in lines if HOLDER.match(line))
            lines = [
                it for it in lines if not HOLDER.match(it) and not (it and TITLE.fullmatch(it))
            ]
            key = re.sub(r"\W+", "", "".join(lines)).lower()
            texts.setdefault(key, re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip("\n"))
            users[key].add(f"{name} ({licence}){holders}")
    parts = sorted("\n".join(sorted(users[key])) + f"\n\n{text}\n" for key, text in texts.items())
    print(f"\n{'-' * 80}\n\n".join(parts), end="")


main()
