"""What Mittertreiner and Schnute (1985) print of SIMPLEX, nearly line for line.

`iteration` is appendix B, the module `template` is listing 3.1, and `ufun` is listing 3.3.
They check nothing; `vintagefit.simplex` wraps them.
"""

from vintagefit.simplex.original import template
from vintagefit.simplex.original._iteration import iteration
from vintagefit.simplex.original._ufun import ufun

__all__ = ["iteration", "template", "ufun"]
