"""The `lotbound-lab` command."""

from lotbound.__main__ import lab as main

if __name__ == "__main__":
    main()
