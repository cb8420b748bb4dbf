"""`python -m semo_verify` is `semo-verify`."""

from semo_verify.cli import main

if __name__ == "__main__":
    main()
