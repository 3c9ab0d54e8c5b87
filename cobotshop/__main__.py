"""`python -m cobotshop`."""

from cobotshop.cli import main

main()
