"""Plant faults in one module, and list those that neither `verify` nor `prove` refutes."""

import argparse

from benchmarks.mutation import SUBJECTS, counts
from benchmarks.mutation.trial import FATES, PROVE_FAILS, VERIFY_FAILS, try_mutants


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.mutation", description=__doc__)
    parser.add_argument("subject", choices=SUBJECTS)
    parser.add_argument("--count", type=int, help="of mutants; a smaller one takes the first")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    subject = SUBJECTS[args.subject]
    count = args.count or subject.mutants
    outcomes = try_mutants(subject.code(), subject.options, count, subject.first_effort, args.seed)
    for fault, fate, judgement in outcomes:
        if fate not in (VERIFY_FAILS, PROVE_FAILS):
            print(f"{fate} (ABC: {judgement}): {fault}")
    for fate, number in zip(FATES, counts(outcomes), strict=True):
        print(f"{number:4}  {fate}")


if __name__ == "__main__":
    main()
