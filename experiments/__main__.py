"""The `lotbound-lab` command."""

from lotbound.__main__ import launch


def main() -> None:
    launch("experiments.cli", "lotbound-lab")


if __name__ == "__main__":
    main()
