"""`python -m pesd` is the `pesd` command."""

from pesd.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
