"""JOB and IPRINT, whose decimal digits are settings (Zwolak, Boggs and Watson, 2005)."""

from typing import NamedTuple


class Digit(NamedTuple):
    unit: int
    choices: int

    def of(self, code: int | None) -> int:
        return max(code or 0, 0) // self.unit % 10

    def put(self, code: int | None, value: int | None) -> int:
        """`code` with this digit changed, if `value` is one of its choices."""
        code = max(code or 0, 0)
        if value is None or value not in range(self.choices):
            return code
        return code + (int(value) - self.of(code)) * self.unit


METHOD, DERIVATIVES, COVARIANCE = Digit(1, 3), Digit(10, 4), Digit(100, 3)
DELTA, RESTART = Digit(1000, 2), Digit(10000, 2)
FINAL, FREQUENCY, ITERATION, INITIAL = Digit(1, 7), Digit(10, 10), Digit(100, 7), Digit(1000, 7)


def with_report(iprint: int, report: Digit, length: int | None, copy: int | None) -> int:
    """A report's digit is its length, plus twice that of its copy on standard output."""
    digit = min(report.of(iprint), 6)
    old_copy = max(digit - 1, 0) // 2
    length = digit - 2 * old_copy if length is None else length
    copy = old_copy if copy is None else copy
    if length not in range(3) or copy not in range(3 if length else 1):
        raise ValueError(
            f"a report is 0, 1 or 2, and so is its copy if it is not 0; got {(length, copy)}"
        )
    return report.put(iprint, length + 2 * copy)
