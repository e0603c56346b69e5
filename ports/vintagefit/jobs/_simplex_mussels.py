"""The mussel example's data file (section 12).

The lengths were provided to Mittertreiner and Schnute (1985) by J. Radziul and K. Hyatt.
"""

LENGTHS = (
    *(7.36, 14.33, 21.86, 27.61, 31.59, 35.38, 39.02, 41.19),
    *(43.89, 45.08, 47.41, 48.95, 50.14, 51.79, 51.77, 54.16),
)
# The lowest point of the session's global search, from which it minimizes.
START = (48.0, 0.28, 0.4)
DATA_FILE = "1\n(F4.0,T7,F10.0)\n" + "".join(
    f"{age:4d}  {length:10.2f}\n" for age, length in enumerate(LENGTHS, 1)
)
