"""Checks that a wheel holds every tracked file of the five packages, and nothing else but its metadata."""

import subprocess
import sys
import zipfile

PACKAGES = ("shopfloor", "memetic", "eventlogs", "mining", "cobotshop")

tracked = set(subprocess.check_output(["git", "ls-files", *PACKAGES], text=True).splitlines())
with zipfile.ZipFile(sys.argv[1]) as wheel:
    held = {name for name in wheel.namelist() if ".dist-info/" not in name}
if held != tracked:
    sys.exit(f"The wheel lacks {sorted(tracked - held)}, and should not hold {sorted(held - tracked)}.")
print(f"The wheel holds the {len(held)} files of {', '.join(PACKAGES)}.")
