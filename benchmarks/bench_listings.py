"""The time of `listings.compare` as listings grow, beside a plain reading of their numbers.

    python benchmarks/bench_listings.py [LISTING]

LISTING is repeated 6 and 60 times; by default it is ../shared/reference/odrpack95/test.out.
The peer finds each real number with one regular expression, and converts it with `float`.
"""

import random
import re
import sys
import time
from pathlib import Path

from vintagefit.listings import compare

DEFAULT = Path(__file__).resolve().parents[2] / "shared/reference/odrpack95/test.out"
REAL = re.compile(r"\d\.\d+E[-+]\d\d")


def cases(text):
    rng = random.Random(0)
    # Every line with a real number is then unlike all others, so no reading can be reused.
    noisy = re.sub(r"(?<=\.\d\d\d)\d\d(?=\d*E)", lambda _: f"{rng.randrange(100):02}", text)
    lines = text.splitlines(keepends=True)
    yield "the same", text, 0
    yield "one line in 1000 missing", "".join(x for k, x in enumerate(lines) if k % 1000), 0
    yield "other digits, within rtol", noisy, 1e-3
    yield "other digits, beyond rtol", noisy, 0
    yield "unrelated", "".join(f"{rng.random()} X {rng.random()}\n" for _ in lines), 0


def seconds(function, *arguments, **options):
    start = time.process_time()
    function(*arguments, **options)
    return time.process_time() - start


def main():
    listing = Path(sys.argv[1] if len(sys.argv) > 1 else DEFAULT).read_text()
    for repeats in (6, 60):
        text = listing * repeats
        peer = seconds(lambda both: list(map(float, REAL.findall(both))), text * 2)
        print(f"{len(text.splitlines())} lines, {len(text) / 1e6:.1f} MB; the peer: {peer:.2f} s")
        for name, new, rtol in cases(text):
            ours = seconds(compare, text, new, rtol=rtol)
            print(f"  {name:28}{ours:6.2f} s{ours / peer:6.0f} times the peer", flush=True)


if __name__ == "__main__":
    main()
